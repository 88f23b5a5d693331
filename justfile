# Show why a bird flies
run:
    cargo run --release -q -p hence-cli -- why 'flies(X)' kb/birds.pl

# Run the tests
test:
    cargo test --workspace

# Run all that CI runs
ci:
    bash .ci/run

# Measure Hence against its peers; `just bench --help` lists the options
[positional-arguments]
bench *ARGS:
    cargo build --release -p hence-cli --target-dir target
    cargo build --release --manifest-path bench/Cargo.toml --target-dir bench/target
    bench/target/release/hence-bench "$@"

# Run the random tests on a range of seeds
random FROM TO:
    HENCE_SEEDS={{FROM}}..{{TO}} cargo test --release -p hence-tests --test random

# Lint the explorer's page, and test it in Chromium
browser:
    cargo build -p hence-cli --target-dir target
    crates/hence-serve/browser/check.sh target/debug/hence
