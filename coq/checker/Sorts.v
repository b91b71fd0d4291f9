(** Sorts, and the measures on them. It follows checker/src/symbolic/sorts.rs, but a sort is a tree
    here, where Rust stores each once and compares places. *)

From Coq Require Import List Arith NArith Bool.
From Mast Require Import Spec Forms Certificate.
Import ListNotations.
Local Open Scope nat_scope.

Definition list_eqb {A} (eqb : A -> A -> bool) : list A -> list A -> bool :=
  fix all xs ys :=
    match xs, ys with
    | [], [] => true
    | x :: xs, y :: ys => eqb x y && all xs ys
    | _, _ => false
    end.

Definition option_eqb {A} (eqb : A -> A -> bool) (a b : option A) : bool :=
  match a, b with Some a, Some b => eqb a b | None, None => true | _, _ => false end.

Fixpoint sort_eqb (a b : sort) : bool :=
  match a, b with
  | SNat, SNat | SInt, SInt => true
  | SData d xs, SData e ys => (d =? e) && list_eqb sort_eqb xs ys
  | SArrow a b, SArrow c d => sort_eqb a c && sort_eqb b d
  | SVariable m, SVariable n => m =? n
  | SClosures xs, SClosures ys =>
      list_eqb (fun x y => (fst x =? fst y) && list_eqb (option_eqb sort_eqb) (snd x) (snd y)) xs ys
  | _, _ => false
  end.

Definition is_closures (s : sort) : bool := match s with SClosures _ => true | _ => false end.
Definition is_number (s : sort) : bool := match s with SNat | SInt => true | _ => false end.

(** Each row stands beside its constructor. *)
Record measure := { measure_sort : sort; measure_rows : list (ctor_id * row) }.

(** What stays the same through a whole part. *)
Record context := { the_program : program; the_sorts : list sort; the_measures : list measure }.

(** In rising order. A sort of closures has its λs for constructors. *)
Definition constructors_of (P : program) (s : sort) : option (list ctor_id) :=
  match s with
  | SData data _ =>
      let belongs c :=
        match nth_error (constructors P) c with Some it => ctor_data it =? data | None => false end in
      Some (filter belongs (seq 0 (length (constructors P))))
  | SClosures lambdas => Some (map fst lambdas)
  | _ => None
  end.

Definition fields_of (P : program) (s : sort) (c : ctor_id) : option (list sort) :=
  match s, nth_error (constructors P) c with
  | SData data arguments, Some it =>
      if ctor_data it =? data then Some (map (instantiate arguments) (ctor_fields it)) else None
  | SClosures lambdas, _ => option_map (map (or_else s)) (lookup lambdas c)
  | _, _ => None
  end.

Definition named_sorts (G : context) (places : list nat) : option (list sort) :=
  map_option (nth_error (the_sorts G)) places.

Definition measure_is_on (measures : list measure) (s : sort) (m : nat) : bool :=
  match nth_error measures m with Some it => sort_eqb (measure_sort it) s | None => false end.

Definition measures_on (G : context) (s : sort) : list nat :=
  filter (measure_is_on (the_measures G) s) (seq 0 (length (the_measures G))).

(** A λ, with a sort for each value that it keeps. *)
Definition read_lambda (P : program) (earlier : list sort) (given : term_id * list (option nat)) :=
  let read_kept place := match place with Some n => option_map Some (nth_error earlier n) | None => Some None end in
  match nth_error (terms P) (fst given), map_option read_kept (snd given) with
  | Some (Lambda kept _ _), Some sorts => if length kept =? length sorts then Some (fst given, sorts) else None
  | _, _ => None
  end.

Definition read_sort (P : program) (earlier : list sort) (given : given_sort) : option sort :=
  match given with
  | GNat => Some SNat
  | GInt => Some SInt
  | GData data arguments =>
      try arity := nth_error (arities P) data in
      try arguments := map_option (nth_error earlier) arguments in
      if arity =? length arguments then Some (SData data arguments) else None
  | GArrow from to =>
      try from := nth_error earlier from in try to := nth_error earlier to in Some (SArrow from to)
  | GVariable n => Some (SVariable n)
  | GClosures lambdas =>
      if is_rising Nat.compare (map fst lambdas)
      then option_map SClosures (map_option (read_lambda P earlier) lambdas)
      else None
  end.

Fixpoint read_sorts (P : program) (earlier : list sort) (given : list given_sort) : option (list sort) :=
  match given with
  | [] => Some earlier
  | first :: rest =>
      try s := read_sort P earlier first in
      if existsb (sort_eqb s) earlier then None else read_sorts P (earlier ++ [s]) rest
  end.

Definition read_measure (P : program) (sorts : list sort) (given : given_measure) : option measure :=
  try s := nth_error sorts (fst given) in
  try ctors := constructors_of P s in
  if length ctors =? length (snd given)
  then Some {| measure_sort := s; measure_rows := combine ctors (snd given) |}
  else None.

Definition is_summand (measures : list measure) (fields : list sort) (summand : nat * option nat) : bool :=
  match nth_error fields (fst summand), snd summand with
  | Some s, Some inner => measure_is_on measures s inner
  | Some s, None => sort_eqb s SNat
  | None, _ => false
  end.

(** A measure adds up naturals and measures, so it is never negative. *)
Definition is_measure (P : program) (measures : list measure) (m : measure) : bool :=
  forallb (fun it : ctor_id * row =>
             match fields_of P (measure_sort m) (fst it) with
             | Some fields => forallb (is_summand measures fields) (snd (snd it))
             | None => false
             end)
    (measure_rows m).

Definition read_context (P : program) (sorts : list given_sort) (measures : list given_measure) :=
  try sorts := read_sorts P [] sorts in
  try measures := map_option (read_measure P sorts) measures in
  if forallb (is_measure P measures) measures
  then Some {| the_program := P; the_sorts := sorts; the_measures := measures |}
  else None.
