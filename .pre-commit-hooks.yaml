# `language: rust` cannot install from a virtual workspace, so a script builds the command.
# pre-commit passes on no deleted file, so the hooks always run, and the script asks git.
- id: mast-prove
  name: mast-prove
  description: Proves the staged .mast files and brings every certificate up to date
  entry: scripts/pre-commit-hook mast-prove
  language: script
  files: (?i)\.mast(\.cert)?$
  always_run: true
  require_serial: true

- id: mast-verify
  name: mast-verify
  description: Checks the staged .mast files, and every certificate against its source
  entry: scripts/pre-commit-hook mast-verify
  language: script
  files: (?i)\.mast(\.cert)?$
  always_run: true
  require_serial: true
