(** Only booleans, options, pairs and lists become OCaml's own. Numbers and text stay Coq's, so no
    library and no hand-written arithmetic has to be trusted. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Mast Require Import Verdict.

Extraction "judge.ml" judge.
