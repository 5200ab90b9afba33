name: lostcheck
description: Fails when a LoST draft has a finding that its baseline does not have.

inputs:
  draft:
    description: The draft, in kramdown-rfc, xml2rfc or text.
    required: true
  baseline:
    description: The file of accepted findings. If this is empty, none is accepted.
    default: lostcheck-baseline.json
  arguments:
    description: Further arguments of `lostcheck check`, one on each line. No shell reads them.
    default: ""
  wheel:
    description: The path or URL of a wheel to install. Without one, lostcheck is built from this action's source.
    default: ""
  artifact:
    description: The name under which the evidence is kept when the check fails.
    default: lostcheck-evidence

outputs:
  status:
    description: The exit status of `lostcheck check`.
    value: ${{ steps.check.outputs.status }}

# Inputs reach the scripts as environment variables only, so none of them can become shell code.
runs:
  using: composite
  steps:
    - id: prepare
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/prepare.sh"
    - if: inputs.wheel == ''
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/lostcheck/built
        key: ${{ steps.prepare.outputs.key }}
    - id: install
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"
      env:
        WHEEL: ${{ inputs.wheel }}
    - id: check
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/check.sh"
      env:
        LOSTCHECK: ${{ steps.install.outputs.command }}
        DRAFT: ${{ inputs.draft }}
        BASELINE: ${{ inputs.baseline }}
        ARGUMENTS: ${{ inputs.arguments }}
    - if: failure() && steps.check.outcome == 'failure'
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.check.outputs.evidence }}
        if-no-files-found: ignore
