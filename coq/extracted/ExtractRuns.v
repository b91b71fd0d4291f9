From Coq Require Import Extraction ExtrOcamlBasic.
From Mast Require Import Enumeration.

Extraction "enumeration.ml" runs_within.
