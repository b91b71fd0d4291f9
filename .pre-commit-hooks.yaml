# `language: rust` cannot install from a virtual workspace, so a script builds the command.
- id: mast-prove
  name: mast-prove
  description: Proves the staged .mast files and brings their certificates up to date
  entry: scripts/pre-commit-hook mast-prove
  language: script
  files: \.mast$
  require_serial: true

- id: mast-verify
  name: mast-verify
  description: Checks the staged .mast files against their certificates
  entry: scripts/pre-commit-hook mast-verify
  language: script
  files: \.mast(\.cert)?$
  require_serial: true
