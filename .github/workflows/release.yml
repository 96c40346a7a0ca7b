# A tag such as v1.2.3 builds and runs every file, and attaches them to a draft release. It also publishes the
# site, once the repository's Pages come from GitHub Actions and its github-pages environment allows such tags.
name: Release
on:
  push:
    tags: ["v*"]
permissions: {}

jobs:
  dist:
    runs-on: ubuntu-latest
    container: debian:12 # for its DPF
    permissions:
      contents: read
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/install && make dist web && tar -chzf dpf.tar.gz -C /usr/share dpf
      - uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with: { name: dist-linux, path: dist }
      - uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with: { name: dpf, path: dpf.tar.gz }
      - uses: actions/upload-pages-artifact@7b1f4a764d45c48632c6b24a0339c27f5614fb0b # v4.0.0
        with: { path: build/web }

  macos:
    needs: dist
    runs-on: macos-latest
    permissions:
      contents: read
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/download-artifact@d3f86a106a0bac45b974a628896c90dbdf5c8093 # v4.3.0
        with: { name: dpf, path: build }
      - run: tar -xzf build/dpf.tar.gz -C build && tools/release/macos.sh build/dpf
      - uses: actions/upload-artifact@ea165f8d65b6e75b540449e92b4886f43607fa02 # v4.6.2
        with: { name: dist-macos, path: dist }

  draft:
    needs: [dist, macos]
    runs-on: ubuntu-latest
    permissions:
      contents: write # to make the release
    steps:
      - uses: actions/download-artifact@d3f86a106a0bac45b974a628896c90dbdf5c8093 # v4.3.0
        with: { pattern: dist-*, path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}

  site:
    needs: dist
    runs-on: ubuntu-latest
    permissions:
      pages: write # to publish the site
      id-token: write # to prove where it was built
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@d6db90164ac5ed86f2b6aed7e0febac5b3c0c03e # v4.0.5
