name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # The Marketplace and HACS install the tagged source as it is, so it must be right in git.
  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: The manifest has this version and this address
        run: |
          manifest=custom_components/led_driver/manifest.json
          test "v$(jq -r .version $manifest)" = "$GITHUB_REF_NAME"
          address=$(jq -r .documentation $manifest)
          test "${address,,}" = "$GITHUB_SERVER_URL/${GITHUB_REPOSITORY,,}"
      - name: What this version stores is recorded
        run: ls "tests/stored/${GITHUB_REF_NAME#v}.json"

  tests:
    needs: source
    uses: ./.github/workflows/tests.yml

  release:
    needs: tests
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.14"
      - name: Build the archive for installing by hand
        run: scripts/package
      - name: Publish it
        env:
          GH_TOKEN: ${{ github.token }}
          PRERELEASE: ${{ contains(github.ref_name, 'a') || contains(github.ref_name, 'b') || contains(github.ref_name, 'rc') }}
        run: >-
          gh release create "$GITHUB_REF_NAME" dist/led_driver.zip
          --verify-tag --generate-notes --prerelease="$PRERELEASE"
