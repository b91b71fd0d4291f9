(** The operations on symbolic values do to them what their names say of the values that they stand
    for. Each is by induction on the symbolic value. *)

From Coq Require Import List ZArith Reals Lia Bool.
From Mast Require Import Spec Forms FormFacts Sorts Logic Values TreeSemantics.
From Mast Require Import Lists Passing Model Measures Denotation.
Import ListNotations.

Section ValueFacts.
  Context {W : setting}.

  Lemma read_denotes rho sc given a :
    satisfies rho sc -> read ctx sc given = Some a -> denotes rho a (denote rho a).
  Proof. unfold read. intros S%satisfies_length H. succeeded. eauto using is_value_denotes. Qed.

  Lemma fit_sound rho sc a :
    satisfies rho sc -> forall s v u, passes ctx (fit ctx sc a s) u -> denotes rho a v -> total s v.
  Proof.
    intro S. induction a as [f|x|c parts IH|c parts IH] using sval_induction; intros s v u H D; simpl in H;
      inversion D as [| |? ? vs All|? ? vs All]; subst; passed.
    3, 4: apply eqb_prop in Pass; pose proof (total_built _ _ _ vs Pass0) as Built;
      unfold value_built in Built; rewrite Pass in Built; apply Built; apply passes_each2 in H;
      clear Pass0 D Built; revert vs All; induction H; inversion IH; inversion 1; constructor; eauto.
    - destruct s; passed; [apply total_natural|apply total_integer]; eauto using show_counts.
    - apply sort_eqb_sound in H as ->. destruct (satisfies_unknown _ _ _ _ S Pass) as (? & ? & ?). congruence.
  Qed.

  Lemma read_all_sound rho sc given sorts values :
    satisfies rho sc -> passes ctx (read_all ctx sc given sorts) values ->
    exists vs, Forall2 (denotes rho) values vs /\ Forall2 total sorts vs.
  Proof.
    unfold read_all. intros S H. passed. exists (map (denote rho) values).
    apply map_option_Forall2 in Pass. apply passes_each2 in Pass0. revert sorts Pass0.
    induction Pass as [|? ? ? ? R%(read_denotes rho) _ IH]; auto; inversion 1; subst; simpl; auto.
    edestruct IH; eauto 6 using fit_sound.
  Qed.

  Lemma same_sound rho sc known a b u v w :
    satisfies rho sc -> knows rho known -> passes ctx (same sc known a b) u ->
    denotes rho a v -> denotes rho b w -> v = w.
  Proof.
    intros S K. unfold same. generalize deepest as depth. intro depth. revert a b u v w.
    induction depth as [|depth IH]; intros a b u v w H A B; simpl in H; [passed|].
    destruct (same_unknown a b) eqn:Same.
    { destruct A, B; try discriminate. apply Nat.eqb_eq in Same. congruence. }
    assert (forall xs ys vs ws, passes ctx (each2 (same_within depth sc known) xs ys) tt ->
              Forall2 (denotes rho) xs vs -> Forall2 (denotes rho) ys ws -> vs = ws) as Parts.
    { intros xs ys vs ws E%passes_each2. revert vs ws. induction E; do 2 inversion 1; f_equal; eauto. }
    apply (look_denotes _ known) in A, B; auto.
    destruct A, B; passed; try apply Nat.eqb_eq in Pass; f_equal; eauto using equal_counts.
  Qed.

  Lemma summands_count rho parts vs summands forms :
    Forall (fun a => forall v m f, denotes rho a v -> measure_of ctx a m = Some f ->
    counts rho f (size v m)) parts ->
    Forall2 (denotes rho) parts vs ->
    map_option (fun s => try of_field := nth_error (map (measure_of ctx) parts) (fst s) in of_field (snd s)) summands
      = Some forms ->
    counts rho (fsum forms) (add_summands (map size vs) summands).
  Proof.
    intros Parts All E%map_option_Forall2.
    induction E as [|[n inner] f ? ? F _ Rest]; [apply counts_fzero|]. apply counts_fplus; auto. simpl in *.
    rewrite nth_error_map in F. destruct (nth_error parts n) as [part|] eqn:Part; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ All Part) as (field & Field & ?).
    rewrite (nth_error_nth _ _ _ (map_nth_error size _ _ Field)).
    rewrite Forall_forall in Parts. eauto using nth_error_In.
  Qed.

  Lemma measure_of_sound rho a : forall v m f,
    denotes rho a v -> measure_of ctx a m = Some f -> counts rho f (size v m).
  Proof.
    induction a as [| |c parts IH|c parts IH] using sval_induction; intros v [m|] g D H; try discriminate H;
      inversion D; subst; try (injection H as <-; auto using counts_fatom).
    all: cbn [measure_of size] in *; destruct nth_error as [it|]; [|discriminate].
    all: destruct lookup as [[constant summands]|]; [|discriminate].
    all: destruct map_option as [forms|] eqn:E; [|discriminate]; injection H as <-.
    all: apply counts_fplus; [count|eapply summands_count; eauto].
  Qed.

  Lemma all_measured rho values vs : Forall2 (denotes rho) values vs -> Forall (measured rho) values.
  Proof.
    induction 1 as [|a v ? ? D _]; constructor; auto. intros m f H. simpl.
    rewrite (denotes_now _ _ _ D). eapply stands_now, measure_of_sound; eauto.
  Qed.

  Lemma form_at_sound rho values vs f g :
    Forall2 (denotes rho) values vs -> form_at ctx f values = Some g -> stands rho g (eval_at vs f).
  Proof.
    intros All H more. eapply eval_fsubstitute, H. intros a _ h Image. simpl in Image.
    destruct (nth_error values (fst a)) eqn:E; [|discriminate].
    destruct (Forall2_nth_left _ _ _ _ _ All E) as (v & V & D). unfold atoms_at at 2. rewrite V.
    eapply measure_of_sound; eauto.
  Qed.

  Lemma forms_at_sound rho values vs forms there :
    Forall2 (denotes rho) values vs -> forms_at ctx forms values = Some there ->
    Forall2 (fun f g => stands rho g (eval_at vs f)) forms there.
  Proof. intros All H%map_option_Forall2. eauto using Forall2_weaken, form_at_sound. Qed.

  Lemma value_at_sound rho values vs a : Forall2 (denotes rho) values vs ->
    forall v b, denotes vs a v -> value_at ctx a values = Some b -> denotes rho b v.
  Proof.
    intro All. induction a as [| |? ? IH|? ? IH] using sval_induction; intros v b D H; simpl in H;
      inversion D as [? ? N| |? ? ? Parts|? ? ? Parts]; subst.
    3, 4: destruct map_option as [images|] eqn:E; [|discriminate]; injection H as <-; constructor;
      apply map_option_Forall2 in E; clear D; revert images E;
      induction Parts; inversion IH; inversion 1; constructor; auto.
    - succeeded. constructor. unfold counts. rewrite <- (stands_now _ _ _ N). eauto using form_at_sound.
    - destruct (Forall2_nth_left _ _ _ _ _ All H) as (? & ? & ?). congruence.
  Qed.
End ValueFacts.
