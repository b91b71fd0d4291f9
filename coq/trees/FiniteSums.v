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

Section Laws.
  Context {A : Type} {P : A -> Prop}.

  Lemma expect_le {E} (F : finite_sum P E) f g : (forall a, P a -> f a <= g a) -> E f <= E g.
  Proof.
    intro L. induction F as [E Z|E p a rest ? ? _ IH Z]; rewrite !Z; [lra|].
    apply Rplus_le_compat; auto using Rmult_le_compat_l.
  Qed.

  Lemma expect_ext {E} (F : finite_sum P E) f g : (forall a, P a -> f a = g a) -> E f = E g.
  Proof. intro L. apply Rle_antisym; apply (expect_le F); intros a ->%L; lra. Qed.

  Lemma expect_plus {E} (F : finite_sum P E) f g : E (fun a => f a + g a) = E f + E g.
  Proof. induction F as [E Z|E p a rest _ _ _ IH Z]; rewrite !Z, ?IH; ring. Qed.

  Lemma expect_scale {E} (F : finite_sum P E) k f : E (fun a => k * f a) = k * E f.
  Proof. induction F as [E Z|E p a rest _ _ _ IH Z]; rewrite !Z, ?IH; ring. Qed.

  Lemma expect_constant {E} (F : finite_sum P E) k : E (fun _ => k) = k * mass E.
  Proof. unfold mass. rewrite <- (expect_scale F). apply (expect_ext F); intros; ring. Qed.

  Lemma expect_zero {E} (F : finite_sum P E) : E (fun _ => 0) = 0.
  Proof. rewrite (expect_constant F); ring. Qed.

  Lemma expect_nonneg {E} (F : finite_sum P E) f : (forall a, P a -> 0 <= f a) -> 0 <= E f.
  Proof. intro. rewrite <- (expect_zero F). now apply (expect_le F). Qed.

  Lemma mass_nonneg {E} (F : finite_sum P E) : 0 <= mass E.
  Proof. apply (expect_nonneg F); intros; lra. Qed.

  (** What holds at each point from some time on holds at all that count from one time on. *)
  Lemma expect_eventually {E} (F : finite_sum P E) (f : A -> R) (g : nat -> A -> R) :
    (forall a, P a -> exists n, forall m, (n <= m)%nat -> f a <= g m a) ->
    exists n, forall m, (n <= m)%nat -> E f <= E (g m).
  Proof.
    intro L. induction F as [E Z|E p a rest ? [k K]%L _ [n N] Z]; [exists O; intros; rewrite !Z; lra|].
    exists (n + k)%nat. intros m ?. rewrite !Z.
    apply Rplus_le_compat; [apply Rmult_le_compat_l, K|apply N]; auto; lia.
  Qed.

  Lemma finite_sum_weaken {E} (F : finite_sum P E) (Q : A -> Prop) : (forall a, P a -> Q a) -> finite_sum Q E.
  Proof. intro. induction F; [now apply no_term|eapply one_more; eauto]. Qed.

  Lemma finite_sum_ext {E} (F : finite_sum P E) E' : (forall f, E' f = E f) -> finite_sum P E'.
  Proof.
    intro X. destruct F; [apply no_term|eapply one_more; eauto]; intro; now rewrite X.
  Qed.
End Laws.

(** * Building finite sums *)

Section Building.
  Context {A : Type} (P : A -> Prop).

  Lemma finite_sum_point a : P a -> finite_sum P (fun f => f a).
  Proof. intro. apply (one_more _ _ 1 a (fun _ => 0)); auto using no_term; intros; lra. Qed.

  Lemma finite_sum_plus E E' : finite_sum P E -> finite_sum P E' -> finite_sum P (fun f => E f + E' f).
  Proof.
    intros F F'. induction F as [E Z|E p a rest ? ? _ IH Z].
    - apply (finite_sum_ext F'). intro; rewrite Z; ring.
    - apply (one_more _ _ p a _ H H0 IH). intro; rewrite Z; ring.
  Qed.

  Lemma finite_sum_scale k E : 0 <= k -> finite_sum P E -> finite_sum P (fun f => k * E f).
  Proof.
    intros K F. induction F as [E Z|E p a rest ? ? _ IH Z].
    - apply no_term. intro; rewrite Z; ring.
    - eapply (one_more _ _ (k * p) a); eauto using Rmult_le_pos. intro; rewrite Z; simpl; ring.
  Qed.

  Lemma finite_sum_bind {B} (Q : B -> Prop) E (next : B -> expectation A) :
    finite_sum Q E -> (forall b, Q b -> finite_sum P (next b)) -> finite_sum P (fun f => E (fun b => next b f)).
  Proof.
    intros F N. induction F as [E Z|E p b rest K ?%N _ IH Z]; [now apply no_term|].
    eapply finite_sum_ext; [|intro; apply Z]. auto using finite_sum_plus, finite_sum_scale.
  Qed.

  Lemma finite_sum_sum {B} (at_ : B -> A) l :
    (forall b, In b l -> P (at_ b)) -> finite_sum P (fun f => sum (fun b => f (at_ b)) l).
  Proof.
    induction l; simpl; intro; [now apply no_term|]. apply finite_sum_plus; auto using finite_sum_point.
  Qed.

  Lemma subdistribution_point a : P a -> subdistribution P (fun f => f a).
  Proof. split; [now apply finite_sum_point|apply Rle_refl]. Qed.

  Lemma subdistribution_none : subdistribution P (fun _ => 0).
  Proof. split; [now apply no_term|apply Rle_0_1]. Qed.

  Lemma subdistribution_bind {B} (Q : B -> Prop) E (next : B -> expectation A) :
    subdistribution Q E -> (forall b, Q b -> subdistribution P (next b)) ->
    subdistribution P (fun f => E (fun b => next b f)).
  Proof.
    intros [F M] N. split; [apply (finite_sum_bind Q); auto|eapply Rle_trans; [apply (expect_le F)|apply M]];
      apply N.
  Qed.

  Lemma expect_at_most E f k : subdistribution P E -> 0 <= k -> (forall a, P a -> f a <= k) -> E f <= k.
  Proof.
    intros [F M] K L. apply (expect_le F) in L. rewrite (expect_constant F) in L. nra.
  Qed.

  Lemma rising_le E f n m : rising P E -> (forall a, P a -> 0 <= f a) -> (n <= m)%nat -> E n f <= E m f.
  Proof. intros U L. induction 1; [lra|]. eapply Rle_trans; eauto. Qed.
End Building.
