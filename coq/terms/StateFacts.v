(** What a state says of runs, and the rule for citing one: the term in focus is then an instance of
    the state, and each way in which the state may end is one of the outcomes. *)

From Coq Require Import List ZArith Reals Lia Bool.
From Mast Require Import Spec Forms Certificate Sorts Logic Values Machine States TreeSemantics.
From Mast Require Import Lists Passing Expectations Model Denotation ValueFacts.
Import ListNotations.

Section StateFacts.
  Context {W : setting}.

  (** The arguments have the state's sorts and meet its precondition, and the environment gives its
      variables the values that it describes. *)
  Definition instance_of (d : declared) (arguments : list value) (env : environment) : Prop :=
    admits [] (declared_sorts d) (declared_precondition d) arguments /\
    covers arguments (bind [] (declared_variables d)) env.

  (** A case, and values for its unknowns that meet its conditions. *)
  Definition may_end (d : declared) (arguments : list value) (o : event) : Prop :=
    exists c, nth_error (declared_cases d) (fst o) = Some c /\
      admits arguments (case_sorts c) (case_conditions c) (snd o).

  Definition result_of (d : declared) (arguments : list value) (o : event) : value :=
    match nth_error (declared_cases d) (fst o) with
    | Some c => denote (arguments ++ snd o) (case_result c)
    | None => VNumber 0
    end.

  (** Each instance returns, with probability 1, a value that some case describes. *)
  Definition surely_returns (d : declared) : Prop :=
    forall arguments env, instance_of d arguments env ->
      returns_in whole env (declared_term d)
        (fun v => exists o, may_end d arguments o /\ v = result_of d arguments o).

  (** A state mentions only its own unknowns, and a case those and its own. *)
  Record well_declared (d : declared) : Prop := {
    precondition_lasts : forall arguments,
      admits [] (declared_sorts d) (declared_precondition d) arguments -> satisfies arguments (inside d);
    variables_denote : forall arguments x a,
      Forall2 total (declared_sorts d) arguments -> In (x, a) (declared_variables d) ->
      denotes arguments a (denote arguments a);
    results_denote : forall arguments c own,
      Forall2 total (declared_sorts d) arguments -> In c (declared_cases d) ->
      Forall2 total (case_sorts c) own ->
      denotes (arguments ++ own) (case_result c) (denote (arguments ++ own) (case_result c))
  }.

  Lemma declare_sound given d : declare ctx given = Some d -> well_declared d.
  Proof.
    unfold declare. intro H. succeeded. split; simpl.
    - intros arguments [S Hold]. split; auto. simpl in *. apply Forall_forall. intros f F.
      exists (eval_at arguments f). split; [|eapply Forall_forall in Hold; eauto].
      eapply formed_stands; [|eapply forallb_forall in Heqb; eauto]. now apply Forall2_same_length in S.
    - intros arguments x a S [n N]%In_nth_error. apply map_option_Forall2 in Heqo1.
      destruct (Forall2_nth_right _ _ _ _ _ Heqo1 N) as (it & _ & R). succeeded.
      eapply read_denotes; eauto. now split; simpl.
    - intros arguments c own S [n N]%In_nth_error Own. apply map_option_Forall2 in Heqo2.
      destruct (Forall2_nth_right _ _ _ _ _ Heqo2 N) as (it & _ & R). unfold declare_case in R. succeeded.
      eapply read_denotes; eauto. split; simpl; auto using Forall2_app.
  Qed.

  Lemma instance_exists d arguments : well_declared d ->
    admits [] (declared_sorts d) (declared_precondition d) arguments ->
    exists env, instance_of d arguments env.
  Proof.
    intros D A. exists (bind [] (map (fun it => (fst it, denote arguments (snd it))) (declared_variables d))).
    split; auto. apply covers_bind, covers_nil.
    pose proof (fun x a => variables_denote _ D arguments x a (proj1 A)) as V.
    induction (declared_variables d) as [|[x a] rest IH]; constructor; simpl in *; eauto. apply IH; eauto.
  Qed.

  Lemma describes_sound rho sc known values vs described found v w u :
    satisfies rho sc -> knows rho known -> Forall2 (denotes rho) values vs ->
    passes ctx (describes ctx sc known values described found) u ->
    denotes vs described v -> denotes rho found w -> v = w.
  Proof. unfold describes. intros. passed. eapply same_sound; eauto using value_at_sound. Qed.

  Lemma show_at_sound rho sc conditions values vs u :
    satisfies rho sc -> Forall2 (denotes rho) values vs -> passes ctx (show_at ctx sc conditions values) u ->
    hold_at vs conditions.
  Proof.
    unfold show_at. intros S All H. passed. apply passes_each in H.
    apply (forms_at_sound _ _ _ _ _ All) in Pass.
    induction Pass; inversion H; constructor; eauto using show_sound. now apply IHPass.
  Qed.

  Lemma outcomes_sound rho sc d values arguments results o :
    well_declared d -> satisfies rho sc -> Forall2 (denotes rho) values arguments ->
    Forall2 total (declared_sorts d) arguments -> outcomes ctx sc d values = Some results ->
    may_end d arguments o ->
    exists it, nth_error results (fst o) = Some it /\
      brings rho (outcome_sorts it) (outcome_conditions it) (snd o) /\
      Forall2 (denotes (rho ++ snd o)) (outcome_values it) (arguments ++ snd o) /\
      denotes (rho ++ snd o) (outcome_result it) (result_of d arguments o).
  Proof.
    intros D S All Sorted H%map_option_Forall2 (c & C & Own & Hold). unfold result_of. rewrite C.
    destruct (Forall2_nth_left _ _ _ _ _ H C) as (it & It & O). exists it. unfold outcome_of in O. succeeded.
    simpl.
    assert (Forall2 (denotes (rho ++ snd o)) (values ++ fresh sc (case_sorts c)) (arguments ++ snd o))
      as Values
      by auto using Forall2_app, all_denote_later, fresh_denote.
    repeat split; eauto using value_at_sound, results_denote, nth_error_In.
    eapply forms_at_sound in Values; eauto. clear - Values Hold.
    induction Values; inversion Hold; constructor; auto. eexists; eauto.
  Qed.

  (** The states that may be cited, and those of them that are known to end. *)
  Definition citable (states : list declared) (ending : list bool) : Prop :=
    forall id d, nth_error states id = Some d -> well_declared d /\
    (nth id ending false = true -> surely_returns d).

  Variables (states : list declared) (ending : list bool) (rho : list value) (sc : scope) (known : knowledge).
  Hypotheses (Citable : citable states ending) (Scope : satisfies rho sc) (Known : knows rho known).

  Theorem cite_sound symbolic env t c d values :
    covers rho symbolic env -> passes ctx (cite ctx states sc known symbolic t c) (d, values) ->
    nth_error states (fst c) = Some d /\ t = declared_term d /\
    exists arguments, Forall2 (denotes rho) values arguments /\ instance_of d arguments env.
  Proof.
    unfold cite. intros C H. passed. apply Nat.eqb_eq in Pass0. repeat split; auto.
    destruct (read_all_sound _ _ _ _ _ Scope Pass1) as (arguments & All & Sorted). exists arguments.
    repeat split; eauto using show_at_sound. intros x a In%lookup_In.
    unfold bind in In. rewrite <- rev_alt, <- in_rev in In.
    pose proof (variables_denote _ (proj1 (Citable _ _ Pass)) _ _ _ Sorted In) as D.
    apply passes_each in Pass2. eapply Forall_forall in Pass2; eauto. simpl in Pass2. passed.
    destruct (C _ _ Pass4) as (v & ? & ?). exists v. split; auto.
    replace v with (denote arguments a); eauto using describes_sound.
  Qed.

  Theorem cite_total_sound symbolic env t c s u :
    covers rho symbolic env -> passes ctx (cite_total ctx states ending sc known symbolic t c s) u ->
    returns_in whole env t (total s).
  Proof.
    unfold cite_total. intros C H. passed.
    destruct (cite_sound _ _ _ _ _ _ C Pass) as ([D Returns]%Citable & -> & arguments & All & Instance).
    eapply returns_in_weaken; [now apply (Returns Pass0 arguments)|]. intros v (o & O & ->).
    edestruct outcomes_sound as (it & It%nth_error_In & B & _ & R); eauto; [apply Instance|].
    apply passes_each in H. eapply Forall_forall in H; eauto.
    exact (fit_sound _ _ _ (satisfies_under _ _ _ _ _ Scope B) _ _ _ H R).
  Qed.
End StateFacts.
