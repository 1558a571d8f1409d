# A GitHub Actions workflow that gates each pull request to your own solver. Copy it into
# .github/workflows/ of the solver's repository, and change the variables under `env`.
name: solver
on: pull_request
permissions:
  contents: read

env:
  FISHBURN: ${{ vars.FISHBURN }}  # what to give `pip install`: a wheel, or git+ and a repository
  BUILD: g++ -O2 -shared -fPIC -I ../include solver.cpp -o mine.so  # runs in each checkout
  SOLVER: mine.so:solve
  SUITE: suite.toml
  CASES: cases  # the folder in which you commit the cases that `fuzz` has saved
  FUZZ_SECONDS: 30
  REPEATS: 7
  THRESHOLD: 10

jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          path: old
          ref: ${{ github.event.pull_request.base.sha }}
      - uses: actions/checkout@v4
        with:
          path: new
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install fishburn
        run: pip install "$FISHBURN"
      - name: Build both versions
        run: |
          mkdir include
          fishburn c-header > include/fishburn.h
          (cd old && eval "$BUILD")
          (cd new && eval "$BUILD")
      - name: Replay the saved cases
        run: |
          if ls "new/$CASES"/*.dc > /dev/null 2>&1; then
            fishburn fuzz --solver "new/$SOLVER" --replay "new/$CASES"
          fi
      - name: Fuzz
        run: fishburn fuzz --solver "new/$SOLVER" --seconds "$FUZZ_SECONDS" --out results/cases
      - name: Run both versions in turns
        # Exit code 1 means a wrong answer. It may be the old version's, so the next step decides.
        run: |
          fishburn bench "new/$SUITE" --repeats "$REPEATS" --measure cpu --out results/run \
            --solver "old/$SOLVER" --name old --solver "new/$SOLVER" --name new || [ $? = 1 ]
      - name: Compare them
        run: |
          fishburn compare results/run --solver old --solver new --measure cpu \
            --threshold "$THRESHOLD" --strict --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: results
