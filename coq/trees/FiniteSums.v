(** Expectations that are finite sums. With fuel, every expectation is one, so all their laws hold
    for any real function, with no condition of boundedness or measurability. *)

From Coq Require Import List Reals Lra Lia.
From Mast Require Import Spec.
Import ListNotations.
Local Open Scope R_scope.

Definition expectation (A : Type) : Type := (A -> R) -> R.

(** [E f] is a sum of multiples, none negative, of [f] at points of [P]. *)
Inductive finite_sum {A} (P : A -> Prop) (E : expectation A) : Prop :=
| no_term : (forall f, E f = 0) -> finite_sum P E
| one_more p a rest :
    0 <= p -> P a -> finite_sum P rest -> (forall f, E f = p * f a + rest f) -> finite_sum P E.

Definition mass {A} (E : expectation A) : R := E (fun _ => 1).

Definition subdistribution {A} (P : A -> Prop) (E : expectation A) : Prop := finite_sum P E /\ mass E <= 1.

(** More fuel gives no less. *)
Definition rising {A} (P : A -> Prop) (E : nat -> expectation A) : Prop :=
  forall n f, (forall a, P a -> 0 <= f a) -> E n f <= E (S n) f.

Definition approaches_one (x : nat -> R) : Prop := forall p, p < 1 -> exists n, p < x n.
