(** The symbolic machine simulates the real one: at every valuation of the scope, each of its steps
    is the step that the run takes. *)

From Coq Require Import List ZArith QArith Reals Lia Bool ZifyBool.
From Mast Require Import Spec Forms FormFacts Sorts Logic Values Machine.
From Mast Require Import Lists Passing Model Denotation Worth.
Import ListNotations.
Local Open Scope nat_scope.

Lemma pattern_induction (Q : pattern -> Prop) :
  (forall x, Q (PBind x)) -> (forall n, Q (PNumeral n)) -> (forall p, Q p -> Q (PSucc p)) ->
  (forall c ps, Forall Q ps -> Q (PConstruct c ps)) -> forall p, Q p.
Proof.
  intros B N S C. fix IH 1. intros [x|n|p|c ps]; [apply B|apply N|apply S, IH|apply C].
  induction ps; constructor; auto.
Qed.

Section Operands.
  Context {W : setting} (rho : list value).
  Notation P := (the_program ctx).

  Lemma lookup_all_sound symbolic env xs parts :
    covers rho symbolic env -> map_option (lookup symbolic) xs = Some parts ->
    exists vs, map_option (lookup env) xs = Some vs /\ Forall2 (denotes rho) parts vs.
  Proof. intros C H. eapply map_option_related; eauto. Qed.

  Lemma sval_within_sound depth : forall symbolic env t a,
    covers rho symbolic env -> sval_within P depth symbolic t = Some a ->
    exists v, value_within whole depth env t = Some v /\ denotes rho a v.
  Proof.
    induction depth as [|depth IH]; intros symbolic env t a C H; [discriminate|]. simpl in *.
    destruct (nth_error (terms P) t) as [it|] eqn:T; [|discriminate]. rewrite (whole_terms _ _ T).
    destruct it; try discriminate; auto.
    - destruct (nth_error (functions P) f) eqn:F; [|discriminate]. rewrite (whole_functions _ _ F).
      destruct fn_parameters; [|discriminate]. eauto using covers_nil.
    - injection H as <-. eexists. split; eauto. constructor. count.
    - succeeded. destruct (IH _ _ _ _ C Heqo) as (v & -> & D). inversion D. eexists. split; eauto.
      constructor. count.
    - succeeded. destruct (map_option_related (denotes rho) _ (value_within whole depth env) _ _ Heqo)
        as (vs & -> & ?);
        eauto using denotes_built.
    - succeeded. edestruct lookup_all_sound as (vs & -> & ?); eauto using denotes_closure.
  Qed.

  Lemma sval_of_sound symbolic env t a :
    covers rho symbolic env -> sval_of P symbolic t = Some a ->
    exists v, value_of whole env t = Some v /\ denotes rho a v.
  Proof. apply sval_within_sound. Qed.

  Lemma form_of_sound symbolic env t f :
    covers rho symbolic env -> form_of P symbolic t = Some f ->
    exists n, number_of whole env t = Some n /\ counts rho f n.
  Proof.
    unfold form_of, number_of. intros C H. destruct sval_of eqn:E; [|discriminate].
    destruct (sval_of_sound _ _ _ _ C E) as (v & -> & D). destruct D; try discriminate. injection H as <-.
    eauto.
  Qed.

  Lemma named_whole head fn : named P head = Some fn -> named whole head = Some fn.
  Proof.
    unfold named. intro H. succeeded. now rewrite (whole_terms _ _ Heqo), (whole_functions _ _ Heqo0), Heql.
  Qed.

  Lemma value_not_named env head v : value_of whole env head = Some v -> named whole head = None.
  Proof.
    unfold value_of, named. simpl. destruct nth_error as [[]|]; auto.
    destruct nth_error; auto. now destruct fn_parameters.
  Qed.

  Lemma enter_closure_sound closure argument f v inner body :
    denotes rho closure f -> denotes rho argument v ->
    enter_closure P closure argument = Some (inner, body) ->
    exists env, enter whole f v = Some (env, body) /\ covers rho inner env.
  Proof.
    intros F V H. destruct F; try discriminate. simpl in *. succeeded. rewrite (whole_terms _ _ Heqo).
    eauto using covers_cons, covers_combine.
  Qed.
End Operands.

Section Steps.
  Context {W : setting} (rho : list value) (sc : scope) (known : knowledge).
  Hypotheses (Scope : satisfies rho sc) (Known : knows rho known).
  Notation P := (the_program ctx).

  (** * Tests and arithmetic *)

  Lemma ask_sound f n answers yes rest :
    passes ctx (ask sc f answers) (yes, rest) -> counts rho f n -> yes = (0 <=? n)%Z.
  Proof.
    unfold ask. intros H N. destruct (as_constant f) as [c|] eqn:C.
    - passed. apply stands_now in N. unfold TreeSemantics.eval_at in N.
      rewrite (as_constant_sound _ _ _ C) in N.
      rewrite <- Q2R_inject in N. apply Qreals.eqR_Qeq in N. rewrite N. unfold Qle_bool. simpl.
      now rewrite Z.mul_1_r.
    - destruct answers as [|[]]; passed; (eapply show_counts in Pass; [|eassumption|count]); lia.
  Qed.

  (** Turns each passed test into what it says of the numbers. *)
  Ltac asked := repeat match goal with H : passes _ (ask _ _ _) _ |- _ => eapply ask_sound in H; [|count] end.

  Lemma are_equal_sound f g a b answers yes rest :
    passes ctx (are_equal sc f g answers) (yes, rest) -> counts rho f a -> counts rho g b -> yes = (a =? b)%Z.
  Proof. unfold are_equal. intros H F G. passed. destruct b0; passed; asked; lia. Qed.

  Lemma compare_forms_sound c f g a b answers yes rest :
    passes ctx (compare_forms sc c f g answers) (yes, rest) -> counts rho f a -> counts rho g b ->
    yes = compares c a b.
  Proof.
    intros H F G. destruct c; simpl in *; unfold negated in H; passed; asked.
    1, 2: try f_equal; eapply are_equal_sound; eassumption.
    all: lia.
  Qed.

  Lemma denotes_count f n m : counts rho f n -> n = m -> denotes rho (Number f) (VNumber m).
  Proof. intros ? <-. now constructor. Qed.

  Ltac is_count := eapply denotes_count; [count|try lia].

  Lemma operate_on_sound o f g a b answers result rest :
    passes ctx (operate_on sc o f g answers) (result, rest) -> counts rho f a -> counts rho g b ->
    denotes rho result (operate o a b).
  Proof.
    intros H F G. destruct o; cbn [operate_on operate] in *; unfold unless_negative in H; passed; asked;
      try (apply (equal_counts rho _ _ _ b 0 _ Scope) in Pass; [subst b|count..]); try is_count.
    - destruct b0; is_count.
    - now rewrite Zdiv_0_r.
    - erewrite <- compare_forms_sound by eauto. repeat constructor.
  Qed.

  Lemma convert_form_sound how f a answers result rest :
    passes ctx (convert_form sc how f answers) (result, rest) -> counts rho f a ->
    denotes rho result (VNumber (convert how a)).
  Proof.
    intros H F. destruct how; cbn [convert_form convert] in *; unfold unless_negative in H; passed; asked;
      try destruct b; is_count.
  Qed.

  (** * Patterns *)

  Inductive binds_alike : option senv -> option environment -> Prop :=
  | neither_fits : binds_alike None None
  | both_fit pairs bound : pairs_denote rho pairs bound -> binds_alike (Some pairs) (Some bound).

  Lemma number_denotes a v f :
    number a = Some f -> denotes rho a v -> exists n, v = VNumber n /\ counts rho f n.
  Proof. intros H D. destruct D; try discriminate. injection H as <-. eauto. Qed.

  Lemma fit_pattern_sound p : forall a v answers bound rest,
    passes ctx (fit_pattern sc known p a answers) (bound, rest) -> denotes rho a v ->
    binds_alike bound (fits p v).
  Proof.
    induction p as [x|m|p IH|c ps IH] using pattern_induction; intros a v answers bound rest H D;
      cbn [fit_pattern] in H; passed.
    - now repeat constructor.
    - destruct (number_denotes _ _ _ Pass D) as (n & -> & N). eapply are_equal_sound in Pass0; [|count..].
      simpl. rewrite <- Pass0. destruct b; repeat constructor.
    - destruct (number_denotes _ _ _ Pass D) as (n & -> & N). asked. cbn [fits].
      replace (1 <=? n)%Z with b by lia. destruct b; passed; [|constructor]. eapply IH; eauto. is_count.
    - destruct (look_denotes _ _ _ _ Known D) as [| |d parts vs All|]; passed. clear D. simpl.
      destruct (c =? d); passed; [|constructor]. revert parts vs All answers bound rest H.
      induction IH as [|p ps First _ IH]; intros parts vs [|part field ? ? D All] answers bound rest H;
        simpl in H; passed.
      + repeat constructor.
      + destruct (First _ _ _ _ _ Pass D); passed; [constructor|].
        destruct (IH _ _ All _ _ _ Pass0); constructor. now apply Forall2_app.
  Qed.

  (** * Moves *)

  Inductive move_denotes : move -> action -> Prop :=
  | gives a v : denotes rho a v -> move_denotes (MGives a) (Gives v)
  | draws_nothing : move_denotes (MGives (Number fzero)) (Draws 1)
  | becomes symbolic env t : covers rho symbolic env -> move_denotes (MBecomes symbolic t) (Becomes env t)
  | calls_named symbolic env t :
      covers rho symbolic env -> move_denotes (MCallsNamed symbolic t) (CallsNamed env t)
  | binds x bound body : move_denotes (MBinds x bound body) (Binds x bound body).

  Lemma select_arm_sound arms a v symbolic env m rest : denotes rho a v -> covers rho symbolic env ->
    forall answers, passes ctx (select_arm sc known arms a symbolic answers) (m, rest) ->
    exists inner body, select arms v env = Some (inner, body) /\ move_denotes m (Becomes inner body).
  Proof.
    intros D C. induction arms as [|[p body] arms IH]; intros answers H; simpl in *; passed.
    destruct (fit_pattern_sound _ _ _ _ _ _ Pass D); passed; eauto 6 using becomes, covers_bind.
  Qed.

  Lemma apply_known_sound symbolic env t head arguments m :
    covers rho symbolic env -> nth_error (terms whole) t = Some (Apply head arguments) ->
    apply_known P known symbolic head arguments = Some m ->
    exists a, action_of whole env t = Some a /\ move_denotes m a.
  Proof.
    unfold apply_known, action_of. intros C -> H.
    destruct (map_option _ arguments) as [parts|] eqn:E; [|discriminate].
    destruct (map_option_related (denotes rho) _ (value_of whole env) _ _ E) as (vs & -> & All);
      eauto using sval_of_sound.
    destruct (named P head) as [fn|] eqn:Named.
    - rewrite (named_whole _ _ Named), <- (Forall2_same_length _ _ _ All). succeeded.
      edestruct lookup_all_sound as (kept & -> & ?); eauto 6 using calls_named, covers_combine, Forall2_app.
    - destruct All as [|a v ? ? D []]; try discriminate. succeeded.
      destruct (sval_of_sound _ _ _ _ _ C Heqo) as (f & F & Closure%(look_denotes _ known)); auto.
      rewrite (value_not_named _ _ _ F), F.
      destruct (enter_closure_sound _ _ _ _ _ _ _ Closure D Heqo0) as (inner & -> & ?). eauto using becomes.
  Qed.

  Lemma move_of_sound symbolic env t answers m rest :
    covers rho symbolic env -> passes ctx (move_of P sc known symbolic t answers) (m, rest) ->
    exists a, action_of whole env t = Some a /\ move_denotes m a.
  Proof.
    unfold move_of. intros C H. passed. apply whole_terms in Pass as T. clear Pass.
    destruct x; passed; eauto using apply_known_sound; unfold action_of; rewrite T;
      repeat match goal with
      | H : sval_of _ _ _ = Some _ |- _ => apply (sval_of_sound _ _ _ _ _ C) in H as (? & -> & ?)
      | H : form_of _ _ _ = Some _ |- _ => apply (form_of_sound _ _ _ _ _ C) in H as (? & -> & ?)
      end; eauto using gives, binds, operate_on_sound, convert_form_sound.
    - edestruct select_arm_sound as (? & ? & -> & ?); eauto.
    - eapply (at_most_counts rho) in Pass0; [|eassumption|count..]. rewrite Z.max_l by lia.
      eauto using draws_nothing.
  Qed.
End Steps.

(** * Configurations *)

Section Configurations.
  Context {W : setting}.
  Notation P := (the_program ctx).

  Inductive focus_denotes (rho : list value) : focus -> current -> Prop :=
  | on_term symbolic env t : covers rho symbolic env -> focus_denotes rho (OnTerm symbolic t) (Running env t)
  | on_value a v : denotes rho a v -> focus_denotes rho (OnValue a) (Done v).

  Inductive frame_denotes (rho : list value) : frame -> var * term_id * environment -> Prop :=
    waits x body symbolic env : covers rho symbolic env ->
      frame_denotes rho (Build_frame x body symbolic) (x, body, env).

  Definition stands_at (rho : list value) (c : config) (place : position) : Prop :=
    focus_denotes rho (config_focus c) (fst place) /\
    Forall2 (frame_denotes rho) (config_waiting c) (snd place).

  Lemma stands_at_later rho fresh c place : stands_at rho c place -> stands_at (rho ++ fresh) c place.
  Proof.
    intros [Focus Waiting]. split; [destruct Focus; constructor; auto using covers_later, denotes_later|].
    eapply Forall2_weaken; eauto. intros ? ? _ []. constructor. now apply covers_later.
  Qed.

  Lemma step_sound rho sc known c place answers next calls rest :
    satisfies rho sc -> knows rho known -> stands_at rho c place ->
    passes ctx (step P sc known c answers) (next, calls, rest) ->
    exists there, steps_to whole place calls there /\ stands_at rho next there.
  Proof.
    intros S K [Focus Waiting] H. destruct c as [focus frames], place as [now waiting].
    unfold step, refocus in H. simpl in *. destruct Focus as [symbolic env t C|a v D].
    - passed. destruct (move_of_sound _ _ _ S K _ _ _ _ _ _ C Pass) as (a & A & M).
      destruct M; injection H0 as <- <-; eexists; (split; [now eapply action_steps_to; [exact A|]|]);
        repeat constructor; auto.
    - destruct Waiting as [|? ? ? ? []]; passed. eexists. split; [apply resumes|].
      repeat constructor; auto using covers_cons.
  Qed.

  Theorem steps_sound rho sc known count : satisfies rho sc -> knows rho known ->
    forall c place answers last calls, stands_at rho c place ->
    passes ctx (steps P sc known count c answers) (last, calls) ->
    exists there, runs_to whole count place calls there /\ stands_at rho last there.
  Proof.
    intros S K. induction count as [|count IH]; intros c place answers last calls At H; simpl in H.
    - destruct answers; passed. eauto using no_step.
    - passed. edestruct step_sound as (next & ? & ?); eauto.
      edestruct IH as (there & ? & ?); eauto using one_step.
  Qed.
End Configurations.
