# Data sets that a study can name as `data: {dataset: NAME}`. No data is kept in this repository.
# `licence` is that of the R package which distributes the file.

nhanes_fish:
  file: nhanes.fish.rda
  url: https://raw.githubusercontent.com/cran/CrossScreening/7e8f60aac25466c21506ce1f24b53d410f1ad868/data/nhanes.fish.rda
  sha256: 741b4957b40729dbd2976e382c4019f0bd07d7ef53786036b13755b298402090
  licence: GPL-2
  credit: NHANES 2013-2014 (CDC), prepared by Q. Zhao

nhanes_fish_pairs:
  file: nhanes.fish.match.rda
  url: https://raw.githubusercontent.com/cran/CrossScreening/7e8f60aac25466c21506ce1f24b53d410f1ad868/data/nhanes.fish.match.rda
  sha256: 223799b6a3f970b85543e4bff6929c52a554aaf2745650d78a3ac037affc2668
  licence: GPL-2
  credit: Pairs of Zhao, Small and Rosenbaum

dodge_ram:
  file: Dodgeram.rda
  url: https://raw.githubusercontent.com/cran/approxmatch/073ebec027a83396f67a038243e1246536308565/data/Dodgeram.rda
  sha256: e20ce407f454e2e45d9d15c44d8db35cc1bfa62d28877e53c3e9195affcfbeb2
  licence: MIT
  credit: FARS (NHTSA), prepared by B. Karmakar

wisconsin:
  file: wls.rda
  url: https://raw.githubusercontent.com/cran/blockingChallenge/6475d45a8d1f0955012948c59537cea72691c792/data/wls.rda
  sha256: d663af96c8e67cbe9bd7ab11809b9be3661d8309424ea0557e5f14318aef2e66
  licence: MIT
  credit: Wisconsin Longitudinal Study, prepared by B. Karmakar

lead:
  file: lead.rda
  url: https://raw.githubusercontent.com/cran/DOS2/f333e07e0041ee09525ea32bee07b4eb685f00af/data/lead.rda
  sha256: f9f245fe166a6425d983f8b32a6d800419a14ae7f5ae5cad56a3f0abced080a5
  licence: GPL-2
  credit: Morton et al. (1982), prepared by P. Rosenbaum

garki_serology:
  file: garki_sero.rda
  url: https://raw.githubusercontent.com/ben-arnold/tmleAb/7c79629581c7e88540f66fdfe227ed19de2d74e1/data/garki_sero.rda
  sha256: aace055f81bdc8e1545c796e282775ceb556e9f10a854a7a2bbc5f15d77e44e0
  licence: GPL-3
  credit: Garki Project serology (WHO), prepared by B. Arnold
  stand_in: "Stand-in data: Garki antibody titres, not the papers' parasite counts."

nhefs:
  package: causaldata
  file: nhefs/nhefs.dta
  credit: NHEFS (NCHS), prepared by M. Hernán and J. Robins; from the causaldata package

close_college:
  package: causaldata
  file: close_college/close_college.dta
  credit: National Longitudinal Survey of Young Men, prepared by D. Card; from the causaldata package

nsw:
  package: causaldata
  file: nsw_mixtape/nsw_mixtape.dta
  credit: National Supported Work sample of R. Dehejia and S. Wahba; from the causaldata package

cps:
  package: causaldata
  file: cps_mixtape/cps_mixtape.dta
  credit: Current Population Survey controls of R. Dehejia and S. Wahba; from the causaldata package
