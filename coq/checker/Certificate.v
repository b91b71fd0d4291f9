(** A symbolic part of a certificate. It follows cert-format/src/symbolic.rs, which says what each
    field is for. Sorts are places in the part's own table. *)

From Coq Require Import List NArith QArith.
From Mast Require Import Forms.

Inductive given_sort :=
| GNat
| GInt
| GData (data : nat) (arguments : list nat)
| GArrow (from to : nat)
| GVariable (n : nat)
| GClosures (lambdas : list (nat * list (option nat))).

(** A constant, and the fields that are added to it: a natural as it is, any other by a measure. *)
Definition row : Type := N * list (nat * option nat).

(** A sort, and a row for each of its constructors or λs. *)
Definition given_measure : Type := nat * list row.

Inductive piece :=
| PieceNumber (f : form)
| PieceUnknown (u : nat)
| PieceConstruct (c : nat)
| PieceClosure (lambda : nat).

(** In prefix order. *)
Definition given_value := list piece.

(** A state, and a value for each of its unknowns. *)
Definition citation : Type := nat * list given_value.

Inductive branch :=
| BReturn (case : nat) (values : list given_value)
| BCoin
| BDraw (cuts : list form)
| BSplit (test : form)
| BOpen (unknown : nat)
| BDivide (positive : bool) (quotient : option form)
| BForget (closure : given_value) (sort : nat) (body : citation)
| BCall (callee : citation)
| BApply (argument : given_value)
| BAbsurd.

Record node := { node_steps : nat; node_answers : list bool; node_branch : branch }.

Record given_case := {
  given_case_sorts : list nat;
  given_case_result : given_value;
  given_case_conditions : list form
}.

Record given_state := {
  given_term : nat;
  given_sorts : list nat;
  given_variables : list (nat * given_value);
  given_precondition : list form;
  given_cases : list given_case;
  given_nodes : list node
}.

Inductive jump := NoJump | JumpUp | JumpDown.

Inductive detail :=
| DPlain
| DSums (sums : list form)
| DCall (kept : form) (uses : list (nat * form)).

Record entry := { entry_amount : option form; entry_jump : jump; entry_detail : detail }.

Record account := {
  account_state : nat;
  account_counts : bool;
  account_start : form;
  account_ends : list form;
  account_entries : list entry
}.

Inductive luck :=
| LAll
| LArm (arm : nat)
| LRange (piece : nat) (low high : form)
| LLemma (lemma : nat)
| LEscape (escape : nat)
| LSplit (test : form)
| LAbsurd.

Record chance := {
  chance_state : nat;
  chance_conditions : list form;
  chance_successes : list bool;
  chance_level : form;
  chance_part : list luck
}.

Inductive layer :=
| SureLayer (ranks : list (nat * form * list bool))
| MeanLayer (accounts : list account)
| RetryLayer (caps : list (nat * form * nat)) (escapes : list chance).

Record component := {
  component_states : list given_state;
  component_bounds : list account;
  component_lemmas : list chance;
  component_layers : list layer
}.

Record root := { root_claim : nat; root_citation : citation; root_bound : option nat }.

Record part := {
  part_sorts : list given_sort;
  part_measures : list given_measure;
  part_components : list component;
  part_roots : list root;
  part_evidence : list evidence
}.
