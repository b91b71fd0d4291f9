(** Layers. Each cuts some of the live calls of some states. It follows
    checker/src/symbolic/layers.rs, but returns the calls that stay live and not those that are cut. *)

From Coq Require Import List ZArith Bool.
From Mast Require Import Spec Forms Certificate Trees Demands Accounts Chances.
Import ListNotations.
Local Open Scope nat_scope.

Section Layers.
  Context {Val Note : Type} (measure : option nat -> Val -> option form).
  Notation point := (point Val Note).

  (** The states of the component at hand, the bounds and lemmas so far, and each state's live calls. *)
  Variables (own : nat -> option (state Val Note)) (bounds : list account) (lemmas : list chance).
  Variable live : nat -> list nat.

  Definition by_state {A} (parts : list (nat * A)) : demand :=
    required (is_rising Nat.compare (map fst parts)).

  Definition check_forms {A} (parts : list (nat * (form * A))) : demand :=
    for_each (fun part => need s := own (fst part) in in_state s (Formed (fst (snd part)))) parts.

  (** [visit] is told the depth, and whether another live call stands above. *)
  Fixpoint live_calls (sites : list nat) (visit : nat -> bool -> point -> demand) depth below (p : point) :=
    (if is_live sites p then visit depth below p else Granted) /&
    each_child depth (fun _ depth => live_calls sites visit depth (below || is_live sites p)) (children p).

  (** The callee's form, at the values of a live call. *)
  Definition at_callee {A} (parts : list (nat * (form * A))) (depth : nat) (p : point) : option form :=
    match kind_of p with
    | KCall callee values => try part := lookup parts callee in at_call measure depth values (fst part)
    | _ => None
    end.

  Definition live_sites (id : nat) : list nat :=
    match own id with Some s => map site (filter (is_live (live id)) (points (tree s))) | None => [] end.

  Definition unmarked (id : nat) (marks : list bool) : list nat :=
    map fst (filter (fun call => negb (snd call)) (combine (live_sites id) marks)).

  (** Each live call has [R' <= R]. One that is cut has [R >= 0] and [R' <= R - 1]. *)
  Definition check_rank (ranks : list (nat * (form * list bool))) (rank : form) (staying : list nat)
      (depth : nat) (_ : bool) (p : point) : demand :=
    need next := at_callee ranks depth p in
    if is_among (site p) staying then no_more next rank else Shown rank /& no_more (foffset next 1) rank.

  Definition check_sure (ranks : list (nat * (form * list bool))) : demand :=
    by_state ranks /& check_forms ranks /&
    for_each (fun '(id, (rank, marks)) =>
      need s := own id in
      required (length marks =? length (live_sites id)) /&
      in_state s (live_calls (live id) (check_rank ranks rank (unmarked id marks))
                    (length (parameters s)) false (tree s))) ranks.

  Definition with_states (given : list account) := map (fun it => (account_state it, it)) given.

  (** An account for each state. Every live call below a jump is cut. *)
  Definition check_mean (given : list account) : demand :=
    by_state (with_states given) /&
    for_each (fun it => required (negb (account_counts it))) given /&
    for_each (check_ends own) given /&
    for_each (fun it => check_tree measure own bounds (with_states given) (live (account_state it)) it) given.

  (** No path has two live calls, and none raises the cap. *)
  Definition check_cap (caps : list (nat * (form * nat))) (cap : form) depth below (p : point) : demand :=
    required (negb below) /& need next := at_callee caps depth p in no_more next cap.

  (** Each state escapes at a level that is at most its cap. All its live calls are cut. *)
  Definition check_retry (caps : list (nat * (form * nat))) (escapes : list chance) : demand :=
    by_state caps /& check_forms caps /& check_escapes measure own lemmas live escapes /&
    for_each (fun '(id, (cap, number)) =>
      need s := own id in
      need escape := nth_error escapes number in
      required (chance_state escape =? id) /&
      in_state s (
        for_each Shown (chance_conditions escape) /& no_more (chance_level escape) cap /&
        live_calls (live id) (check_cap caps cap) (length (parameters s)) false (tree s))) caps.

  Definition keyed {A} (parts : list (nat * form * A)) := map (fun '(id, f, rest) => (id, (f, rest))) parts.

  Definition check_layer (it : layer) : demand :=
    match it with
    | SureLayer ranks => check_sure (keyed ranks)
    | MeanLayer given => check_mean given
    | RetryLayer caps escapes => check_retry (keyed caps) escapes
    end.

  Definition below_no_jump (id : nat) (it : account) : list nat :=
    match own id with Some s => uncut it (live id) (tree s) | None => [] end.

  Definition map_parts {A B} (f : nat -> A -> B) (parts : list (nat * A)) : list (nat * B) :=
    map (fun part => (fst part, f (fst part) (snd part))) parts.

  (** For each state of the layer, the calls that stay live. *)
  Definition staying (it : layer) : list (nat * list nat) :=
    match it with
    | SureLayer ranks => map_parts (fun id part => unmarked id (snd part)) (keyed ranks)
    | MeanLayer given => map_parts below_no_jump (with_states given)
    | RetryLayer caps _ => map_parts (fun _ _ => []) (keyed caps)
    end.

  Definition live_after (changed : list (nat * list nat)) (id : nat) : list nat :=
    match lookup changed id with Some sites => sites | None => live id end.
End Layers.
