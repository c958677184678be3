# A change in one file can break a name in another, so the hooks check the whole repository. The cache keeps that fast.
- id: moconv-check
  name: moconv check
  description: Checks that every name in the Modelica files resolves. It runs the moconv that is on PATH.
  entry: moconv check
  language: system
  files: (?i)(\.mos?|(^|/)package\.order|(^|/)moconv\.toml)$
  pass_filenames: false

- id: moconv-check-from-source
  name: moconv check
  description: The same, with a moconv that pre-commit builds from this repository. That needs Rust.
  entry: moconv check
  language: python
  files: (?i)(\.mos?|(^|/)package\.order|(^|/)moconv\.toml)$
  pass_filenames: false
