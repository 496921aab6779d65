# Include this from .gitlab-ci.yml. See docs/ci.md.
# The job has no "rules", so it joins the pipelines that the project has. A rule for merge requests would make a
# pipeline without the project's other jobs, and GitLab would allow the merge on that one alone.
vitalsd:
  image: node:24-bookworm
  variables:
    # The site's folder, or that of vitalsd.config.json.
    VITALSD_DIR: .
  interruptible: true
  before_script:
    - apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium-headless-shell fonts-liberation git-lfs
    - npm install --global "${VITALSD_PACKAGE:?Set it to the path or URL of the vitalsd tarball}"
  script:
    - cd -- "$VITALSD_DIR"
    - >-
      vitalsd ci --no-sandbox
      --html "$CI_PROJECT_DIR/vitalsd/report.html"
      --junit "$CI_PROJECT_DIR/vitalsd/junit.xml"
      --code-quality "$CI_PROJECT_DIR/vitalsd/code-quality.json"
  artifacts:
    when: always
    expose_as: vitalsd report
    paths: [vitalsd/report.html]
    reports:
      junit: vitalsd/junit.xml
      codequality: vitalsd/code-quality.json
