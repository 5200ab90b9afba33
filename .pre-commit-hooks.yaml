# docs/ci.md shows how to use this.
- id: lostcheck
  name: lostcheck
  description: Refuses a commit that gives a LoST draft a new finding. The first of `args` is the draft.
  entry: lostcheck check --draft
  language: system
  # A draft can include files of any name, so every commit is checked.
  always_run: true
  pass_filenames: false
