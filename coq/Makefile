# `make` checks every proof; `make checker/Machine.vo` checks one file and what it needs.
# `make build/mast-recheck` extracts the second checker, for which it checks no proof.

SOURCES := $(sort examples/Files.v $(shell find . -name '*.v' -not -path './extracted/*' | cut -c3-))

all: Makefile.coq
	$(MAKE) -f Makefile.coq

%.vo: Makefile.coq FORCE
	$(MAKE) -f Makefile.coq $@

Makefile.coq: examples/Files.v FORCE
	@coq_makefile -f _CoqProject $(SOURCES) -o $@

examples/Files.v: examples/embed $(wildcard examples/*.json examples/*.cert)
	examples/embed >$@

# Warnings are errors in the glue. The extracted code is not written for them.
build/mast-recheck: reading/Verdict.vo extracted/Extract.v extracted/main.ml
	mkdir -p build
	cd build && coqc -Q .. Mast ../extracted/Extract.v
	cp extracted/main.ml build
	cd build && ocamlopt -w -a -c judge.mli judge.ml
	cd build && ocamlopt -w +a-70 -warn-error +a -strict-sequence judge.cmx main.ml -o mast-recheck

# Lists a term's runs, for the tests that hold Spec.v against the evaluator.
build/mast-runs: running/Enumeration.vo extracted/ExtractRuns.v extracted/runs.ml
	mkdir -p build
	cd build && coqc -Q .. Mast ../extracted/ExtractRuns.v
	cp extracted/runs.ml build
	cd build && ocamlopt -w -a -c enumeration.mli enumeration.ml
	cd build && ocamlopt -w +a-70 -warn-error +a -strict-sequence enumeration.cmx runs.ml -o mast-runs

clean: Makefile.coq
	$(MAKE) -f Makefile.coq cleanall
	rm -rf build examples/Files.v

.DELETE_ON_ERROR:
.PHONY: all clean FORCE
