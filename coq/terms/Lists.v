(** Facts about lists that the standard library lacks. *)

From Coq Require Import List Arith Lia.
From Mast Require Import Spec.
Import ListNotations.

Section Pairwise.
  Context {A B : Type}.
  Implicit Types R : A -> B -> Prop.

  Lemma Forall2_weaken R R' l m : Forall2 R l m -> (forall a b, In a l -> R a b -> R' a b) -> Forall2 R' l m.
  Proof. induction 1; simpl; constructor; auto. Qed.

  Lemma Forall2_same_length R l m : Forall2 R l m -> length l = length m.
  Proof. induction 1; simpl; auto. Qed.

  Lemma Forall2_nth_left R l m n a :
    Forall2 R l m -> nth_error l n = Some a -> exists b, nth_error m n = Some b /\ R a b.
  Proof.
    intro H; revert n; induction H; intros [|n]; simpl; try discriminate; eauto. intros [= <-]; eauto.
  Qed.

  Lemma Forall2_nth_right R l m n b :
    Forall2 R l m -> nth_error m n = Some b -> exists a, nth_error l n = Some a /\ R a b.
  Proof.
    intro H; revert n; induction H; intros [|n]; simpl; try discriminate; eauto. intros [= <-]; eauto.
  Qed.

  Lemma Forall2_of_nth R l m : length l = length m ->
    (forall n a b, nth_error l n = Some a -> nth_error m n = Some b -> R a b) -> Forall2 R l m.
  Proof.
    revert m; induction l as [|a l IH]; intros [|b m] [=] N; constructor; [now apply (N 0)|].
    apply IH; auto. intro n; apply (N (S n)).
  Qed.

  Lemma map_option_Forall2 (f : A -> option B) l m :
    map_option f l = Some m <-> Forall2 (fun a b => f a = Some b) l m.
  Proof.
    split; [|induction 1 as [|? ? ? ? E _ IH]; simpl; now rewrite ?E, ?IH].
    revert m; induction l as [|a l IH]; simpl; intro m; [now intros [= <-]|].
    destruct (f a) eqn:E, (map_option f l); intros [= <-]; auto.
  Qed.
End Pairwise.

(** If [f] gives results, then [g] gives related ones. *)
Lemma map_option_related {A B C} (R : B -> C -> Prop) (f : A -> option B) (g : A -> option C) l bs :
  map_option f l = Some bs -> (forall a b, f a = Some b -> exists c, g a = Some c /\ R b c) ->
  exists cs, map_option g l = Some cs /\ Forall2 R bs cs.
Proof.
  intros H%map_option_Forall2 F. induction H as [|a b l bs (c & E & ?)%F _ (cs & IH & ?)]; simpl; eauto.
  rewrite E, IH; eauto.
Qed.

Lemma nth_error_extend {A} (l more : list A) n a : nth_error l n = Some a -> nth_error (l ++ more) n = Some a.
Proof. intro H. rewrite nth_error_app1; auto. apply nth_error_Some; congruence. Qed.

Lemma nth_error_middle {A} (l more : list A) a : nth_error (l ++ a :: more) (length l) = Some a.
Proof. now rewrite nth_error_app2, Nat.sub_diag. Qed.

Lemma lookup_In {A} (env : list (nat * A)) x a : lookup env x = Some a -> In (x, a) env.
Proof.
  induction env as [|[y b] env IH]; simpl; [discriminate|].
  destruct (Nat.eqb_spec y x) as [->|]; [intros [= ->]|]; auto.
Qed.
