"""The benchmarks. docs/performance.md describes them."""
