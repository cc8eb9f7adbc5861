# `make` and `make test` install the FPGA tools that are missing. Plain `cargo test` needs only Rust.

CARGO ?= cargo
CORE ?= rm32_detector
BOARD ?= cu
HARQ = $(CARGO) run --release --locked --

.PHONY: build flash test lint generate tools

build: tools
	$(HARQ) build $(CORE) --board $(BOARD)

flash: tools
	$(HARQ) flash $(CORE) --board $(BOARD)

# The tests that need a tool or outside data are marked as ignored, so that none passes for the lack of one.
test: tools
ifeq ($(HARQ_VECTORS),)
	@echo "HARQ_VECTORS is not set: leaving out the tests against other implementations' data."
	$(CARGO) test --locked -- --include-ignored --skip vectors::
else
	$(CARGO) test --locked -- --include-ignored
endif

lint:
	$(CARGO) fmt --check
	$(CARGO) check --locked
	$(CARGO) clippy --locked --all-targets -- -D warnings
	@scripts/install-tools.sh shellcheck
	shellcheck scripts/*.sh .ci/run

# Rewrites the committed files that are generated from the source.
generate:
	HARQ_REGENERATE=1 $(CARGO) test --locked --lib generated_

tools:
	@scripts/install-tools.sh
