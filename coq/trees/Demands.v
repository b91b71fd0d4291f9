(** What a check asks of the logic. The checks on trees only build a demand; [ask] then turns it
    into obligations, from left to right. *)

From Coq Require Import List ZArith Bool.
From Mast Require Import Spec Forms Sorts Logic Trees.
Import ListNotations.
Local Open Scope nat_scope.

Inductive demand :=
| Granted
| Refused
| Both (first second : demand)
| Under (unknowns : list sort) (hypotheses : list form) (inner : demand)
| Formed (f : form) (* It is in normal form, and its atoms are in scope. *)
| Shown (f : form). (* It is not negative. *)

Infix "/&" := Both (at level 80, right associativity).

Notation "'need' x := a 'in' b" := (match a with Some x => b | None => Refused end)
  (at level 200, x pattern, a at level 200, b at level 200).

Definition required (b : bool) : demand := if b then Granted else Refused.
Definition no_more (low high : form) : demand := Shown (fminus high low).
Definition formed_integer (f : form) : demand := Formed f /& required (is_integer f).

Section Each.
  Context {A : Type} (job : nat -> A -> demand).

  Fixpoint each_from (first : nat) (l : list A) : demand :=
    match l with [] => Granted | a :: l => job first a /& each_from (S first) l end.
End Each.

Definition for_each {A} (job : A -> demand) : list A -> demand := each_from (fun _ => job) 0.

(** The form mentions only the first [depth] unknowns. *)
Definition is_within (depth : nat) (f : form) : bool :=
  forallb (fun a => fst a <? depth) (form_atoms f).

Fixpoint ask (G : context) (sc : scope) (d : demand) : checked unit :=
  match d with
  | Granted => ret tt
  | Refused => refuse
  | Both first second => ask G sc first ;; ask G sc second
  | Under more further inner =>
      let sc := under sc more further in
      require (forallb (is_within (next_unknown sc)) further) ;; ask G sc inner
  | Formed f => check_form G sc f
  | Shown f => show sc f
  end.

(** * Scopes and substitution

    [depth] is always the number of unknowns in scope. *)

Section Scopes.
  Context {Val Note : Type} (measure : option nat -> Val -> option form).

  Definition in_state (s : state Val Note) : demand -> demand := Under (parameters s) (precondition s).

  (** [job] is given each child's place, and the depth inside it. *)
  Definition each_child (depth : nat) (job : nat -> nat -> point Val Note -> demand) :=
    each_from (fun place child =>
      Under (unknowns child) (hypotheses child) (job place (depth + length (unknowns child)) child)) 0.

  Definition measure_within (depth : nat) (m : option nat) (v : Val) : option form :=
    try f := measure m v in if is_within depth f then Some f else None.

  (** A callee's form at the values of a call, with the next [fresh] unknowns for those of a case. *)
  Definition at_outcome (depth : nat) (values : list Val) (fresh : nat) : form -> option form :=
    fsubstitute (fun '(u, m) =>
      match nth_error values u with
      | Some v => measure_within depth m v
      | None => let u := u - length values in if u <? fresh then Some (fatom (depth + u, m)) else None
      end).

  Definition at_call (depth : nat) (values : list Val) : form -> option form := at_outcome depth values 0.

  (** A case's form at the values of a return. The state has [arity] unknowns. *)
  Definition at_return (arity : nat) (own : list Val) : form -> option form :=
    fsubstitute (fun '(u, m) =>
      if u <? arity then Some (fatom (u, m)) else try v := nth_error own (u - arity) in measure m v).

  (** The form with [value] put for the number that is drawn next. *)
  Definition at_drawn (depth : nat) (value : form) : form -> option form :=
    fsubstitute (fun a => Some (if fst a =? depth then value else fatom a)).

  Definition drawn (depth : nat) : form := fatom (depth, None).
End Scopes.
