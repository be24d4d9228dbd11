#!/bin/bash
# Builds the package and checks it as CRAN would, with the tests that CRAN would run. Then
# installs the tarball as a user would, away from the checkout, and runs the README's example.
set -euo pipefail
source_dir=$(pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

R CMD build "$source_dir"
# Where a suggested package is not installed, the check asks CRAN whether it is orphaned, and stops
# if it gets no answer. An empty list stands in, so that the check needs no network.
mkdir -p cran/web/packages
Rscript -e 'saveRDS(data.frame(Package = "", Maintainer = "", MD5sum = "")[0, ], "cran/web/packages/packages.rds")'
export R_CRAN_WEB="file://$work/cran"
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=false \
  R CMD check --as-cran --no-manual rumfit_*.tar.gz
if grep -E '^Status: .*(ERROR|WARNING)' rumfit.Rcheck/00check.log; then exit 1; fi

mkdir library
Rscript -e 'install.packages(Sys.glob("rumfit_*.tar.gz"), "library", repos = NULL, type = "source", quiet = TRUE)'
test -d library/rumfit
R_LIBS="$work/library" Rscript "$source_dir/tools/example.R"
