# The top level of a config file. Entries of `studies` and `power` have schemas of their own.
type: object
additionalProperties: false
properties:
  studies:
    description: The studies to run, by name.
    type: object
    propertyNames: {$ref: "common#/$defs/name"}
  power:
    description: Power calculations, by name.
    type: object
    propertyNames: {$ref: "common#/$defs/name"}
  papers:
    description: The papers whose printed numbers are recomputed.
    type: array
    items: {enum: [hsu2013, hsu2015, fan2024, zhao2018, karmakar2019]}
    uniqueItems: true
    default: []
  include:
    description: More config files, relative to this one.
    type: array
    items: {type: string}
  datasets:
    description: Public files of your own, which studies can then name.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file, url, sha256]
      properties:
        file:
          description: The name of the file in the download folder.
          type: string
          pattern: "^\\w[\\w.-]*(?![\\s\\S])"
          x-expected: a plain file name
        url:
          description: Where to download it.
          type: string
          pattern: "^https?://"
          x-expected: an http or https address
        sha256:
          description: The checksum that the file must have.
          type: string
          pattern: "^[0-9a-f]{64}$"
          x-expected: 64 hexadecimal digits in lower case
        credit: {type: string, description: Whom the report credits.}
  replicates:
    description: How many replicates simulations use.
    enum: [quick, paper]
    default: quick
  download:
    description: Whether public files that are not on this machine may be downloaded.
    enum: [true, false, "true", "false", "yes", "no"]
    x-expected: true or false
    default: false
  seed:
    description: The seed of simulations, and of studies that give none.
    $ref: "common#/$defs/seed"
    default: 1
