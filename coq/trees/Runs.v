(** Running a sound tree gives a subdistribution over what its state may return, which grows with
    the fuel and does not depend on later states. Each fact is by induction on the fuel, and within
    that on the tree. *)

From Coq Require Import List ZArith Reals Lra Lia FunctionalExtensionality.
From Mast Require Import Spec Lists Trees FiniteSums TreeSemantics Odds.
Import ListNotations.
Local Open Scope R_scope.

Section Runs.
  Context {Val Note : Type} {M : model Val Note}.
  Notation point := (point Val Note).
  Notation stepper := (point -> list value -> expectation event).

  Lemma follow_step (st : stepper) p rho f :
    follow st p rho f =
    st p rho (fun o =>
      if is_return p then f o else
      match nth_error (children p) (fst o) with Some child => follow st child (rho ++ snd o) f | None => 0 end).
  Proof.
    destruct p as [? ? ? ? ? l]. cbn [follow children]. f_equal. extensionality o. destruct is_return; auto.
    generalize (fst o). induction l; intros [|n]; simpl; auto.
  Qed.

  Variable table : list (state Val Note).

  Lemma possible_return returns p rho o :
    sound_node table returns p rho -> is_return p = true -> possible table p rho o -> returns o.
  Proof.
    unfold sound_node, is_return, possible. destruct (kind_of p); try discriminate. now intros [] _ ->.
  Qed.

  (** A relation that each node keeps is kept by the tree. *)
  Lemma follow_related (related : R -> R -> Prop) (st st' : stepper) returns f g :
    (forall p rho f g, sound_node table returns p rho ->
       (forall o, possible table p rho o -> related (f o) (g o)) -> related (st p rho f) (st' p rho g)) ->
    (forall o, returns o -> related (f o) (g o)) ->
    forall p rho, sound table returns p rho -> related (follow st p rho f) (follow st' p rho g).
  Proof.
    intros Step Last. induction p as [p IH] using point_induction. intros rho [N C].
    rewrite !(follow_step _ p). apply Step; auto. intros o O.
    destruct (is_return p) eqn:Ret; [eapply Last, possible_return; eauto|].
    destruct (C eq_refl o O) as (child & [E _] & S). rewrite E. eauto using nth_error_In.
  Qed.

  Lemma follow_subdistribution (st : stepper) returns :
    (forall p rho, sound_node table returns p rho -> subdistribution (possible table p rho) (st p rho)) ->
    forall p rho, sound table returns p rho -> subdistribution returns (follow st p rho).
  Proof.
    intro Step. induction p as [p IH] using point_induction. intros rho [N C].
    rewrite (functional_extensionality _ _ (follow_step st p rho)).
    eapply subdistribution_bind; [now apply Step|]. intros o O.
    destruct (is_return p) eqn:Ret; [eapply subdistribution_point, possible_return; eauto|].
    destruct (C eq_refl o O) as (child & [E _] & S). rewrite E. apply IH; eauto using nth_error_In.
  Qed.

  Lemma step_with_subdistribution call fuel returns p rho :
    (forall id arguments, activation table id arguments ->
       subdistribution (may_return table id arguments) (call id arguments)) ->
    sound_node table returns p rho -> subdistribution (possible table p rho) (step_with call fuel p rho).
  Proof.
    intro Call. unfold sound_node, possible, step_with. destruct (kind_of p).
    - intro. now apply subdistribution_point.
    - intros D%toss_subdistribution. eapply subdistribution_bind; [exact D|].
      intros arm ?. apply subdistribution_point. now exists arm.
    - intros (stops & ->%stops_at_eq & _ & D%uniformly_subdistribution).
      eapply subdistribution_bind; [exact D|]. intros v ?. apply subdistribution_point. now exists v.
    - intro. now apply subdistribution_point.
    - intros [_ A]. now apply Call.
    - intros [D _]. eapply subdistribution_bind; [apply D|]. intros v ?. apply subdistribution_point.
      now exists v.
  Qed.

  Hypothesis table_sound : sound_table table.

  Lemma run_subdistribution fuel id arguments :
    activation table id arguments ->
    subdistribution (may_return table id arguments) (run table fuel id arguments).
  Proof.
    revert id arguments; induction fuel as [|fuel IH]; intros id arguments (s & E & A); simpl.
    - apply subdistribution_none.
    - rewrite E. apply follow_subdistribution; eauto using step_with_subdistribution.
  Qed.

  Lemma step_subdistribution fuel returns p rho :
    sound_node table returns p rho -> subdistribution (possible table p rho) (step table fuel p rho).
  Proof. apply step_with_subdistribution, run_subdistribution. Qed.

  Lemma step_finite fuel {returns p rho} :
    sound_node table returns p rho -> finite_sum (possible table p rho) (step table fuel p rho).
  Proof. apply step_subdistribution. Qed.

  (** * More fuel *)

  Definition steps_rise (fuel : nat) : Prop :=
    forall returns p rho f, sound_node table returns p rho -> (forall o, possible table p rho o -> 0 <= f o) ->
      step table fuel p rho f <= step table (S fuel) p rho f.

  Lemma follow_rises fuel returns p rho f :
    steps_rise fuel -> sound table returns p rho -> (forall o, returns o -> 0 <= f o) ->
    follow (step table fuel) p rho f <= follow (step table (S fuel)) p rho f.
  Proof.
    intros Rise S F. apply (follow_related (fun a b => 0 <= a <= b) _ _ returns); auto.
    - intros q sigma g h N L. split; [apply (expect_nonneg (step_finite _ N)), L|].
      eapply Rle_trans; [eapply Rise|apply (expect_le (step_finite _ N))]; eauto; apply L.
    - intros o ?%F. lra.
  Qed.

  Lemma all_steps_rise fuel : steps_rise fuel.
  Proof.
    induction fuel as [fuel IH] using lt_wf_ind. intros returns p rho f.
    unfold sound_node, possible, step, step_with. destruct (kind_of p); try (intros; apply Rle_refl).
    - intros [_ A] F. destruct fuel as [|fuel].
      + now apply (expect_nonneg (proj1 (run_subdistribution 1 _ _ A))).
      + destruct A as (s & E & A). cbn [run]. rewrite E. eapply (follow_rises fuel); eauto.
    - intros (_ & Rise & _) F. apply Rise. eauto.
  Qed.

  (** * Cost *)

  Lemma cost_nonneg fuel id arguments : activation table id arguments -> 0 <= cost table fuel id arguments.
  Proof.
    revert id arguments; induction fuel as [|fuel IH]; intros id arguments (s & E & A); simpl; [lra|].
    rewrite E. set (st := paying _ _ _).
    apply (follow_related (fun a _ => 0 <= a) st st (may_return table id arguments) _ (fun _ => 0));
      auto using Rle_refl.
    intros p rho f _ N F. apply Rplus_le_le_0_compat; [|now apply (expect_nonneg (step_finite _ N))].
    apply Rplus_le_le_0_compat; [apply pos_INR|]. unfold sound_node in N.
    destruct (kind_of p); try lra; [apply IH|]; apply N.
  Qed.

  (** * Later states *)

  Variable later : list (state Val Note).

  Lemma step_with_extend fuel returns p rho f g :
    (forall id arguments f, activation table id arguments ->
       run (table ++ later) fuel id arguments f = run table fuel id arguments f) ->
    sound_node table returns p rho -> (forall o, possible table p rho o -> f o = g o) ->
    step (table ++ later) fuel p rho f = step table fuel p rho g.
  Proof.
    intros Run N F. rewrite <- (expect_ext (step_finite fuel N) _ _ F).
    unfold sound_node, step, step_with in *. destruct (kind_of p); auto. apply Run, N.
  Qed.

  Lemma run_extend fuel id arguments f :
    activation table id arguments -> run (table ++ later) fuel id arguments f = run table fuel id arguments f.
  Proof.
    revert id arguments f; induction fuel as [|fuel IH]; intros id arguments f (s & E & A); simpl; auto.
    rewrite (nth_error_extend _ _ _ _ E), E.
    apply (follow_related eq _ _ (may_return table id arguments)); auto. intros. eapply step_with_extend; eauto.
  Qed.

  Lemma cost_extend fuel id arguments :
    activation table id arguments -> cost (table ++ later) fuel id arguments = cost table fuel id arguments.
  Proof.
    revert id arguments; induction fuel as [|fuel IH]; intros id arguments (s & E & A); simpl; auto.
    rewrite (nth_error_extend _ _ _ _ E), E.
    apply (follow_related eq _ _ (may_return table id arguments)); auto.
    intros p rho f g N F. unfold paying. f_equal; [|eauto using step_with_extend, run_extend].
    unfold price_with, sound_node in *. destruct (kind_of p); auto. f_equal. apply IH, N.
  Qed.

  Lemma activation_extend id arguments :
    (id < length table)%nat -> activation (table ++ later) id arguments -> activation table id arguments.
  Proof. intro. unfold activation. now rewrite nth_error_app1. Qed.

  Lemma may_return_extend id arguments o :
    (id < length table)%nat -> may_return (table ++ later) id arguments o -> may_return table id arguments o.
  Proof. intro. unfold may_return. now rewrite nth_error_app1. Qed.
End Runs.
