# A GitHub Actions workflow that gates each pull request to your own solver. Copy it into
# .github/workflows/ of the solver's repository, and change the variables under `env`.
name: solver
on: pull_request
permissions:
  contents: read

env:
  # What to give `pip install`: a wheel, or git+ and a repository. Write it here, since a pull
  # request from a fork does not get the repository's variables.
  FISHBURN: ./tools/fishburn-1.4.0-py3-none-any.whl
  BUILD: g++ -O2 -shared -fPIC -I "$FISHBURN_INCLUDE" solver.cpp -o mine.so
  SOLVER: mine.so:solve
  SUITE: suite.toml
  CASES: cases  # the folder in which you commit the cases that fuzzing has saved, once there are any
  FUZZ_SECONDS: 30
  THRESHOLD: 10

jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # for the base, and for the trailers of the pull request's commits
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install fishburn
        run: pip install "$FISHBURN"
      - name: Gate
        # HEAD merges the pull request into its target, so HEAD^1 is the target as it is now.
        run: |
          mkdir -p "$CASES"
          fishburn gate "$SUITE" --solver "$SOLVER" --build "$BUILD" --base HEAD^1 --cases "$CASES" \
            --fuzz-seconds "$FUZZ_SECONDS" --threshold "$THRESHOLD" --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v6
        if: failure()
        with:
          name: results
          path: results
