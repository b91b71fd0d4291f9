# `make` checks every proof; `make Machine.vo` checks one file and what it needs.

SOURCES := $(sort $(shell find . -name '*.v' -not -path './extracted/*' | cut -c3-))

all: Makefile.coq
	$(MAKE) -f Makefile.coq

%.vo: Makefile.coq FORCE
	$(MAKE) -f Makefile.coq $@

Makefile.coq: FORCE
	@coq_makefile -f _CoqProject $(SOURCES) -o $@

clean: Makefile.coq
	$(MAKE) -f Makefile.coq cleanall

.PHONY: all clean FORCE
