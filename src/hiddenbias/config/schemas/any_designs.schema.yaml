# Keys that every design accepts.
properties:
  seed:
    description: In place of the study's seed.
    $ref: "common#/$defs/seed"
