(** The forms that the checker makes of a claim say what the claim says. *)

From Coq Require Import List ZArith Reals Lia Lra Bool.
From Mast Require Import Spec Forms FormFacts Sorts Logic Goals TreeSemantics.
From Mast Require Import Lists Passing Model Measures Denotation.
Import ListNotations.

Section GoalFacts.
  Context {W : setting}.

  Lemma is_length_rows m : is_length ctx m = true -> exists it,
    nth_error (the_measures ctx) m = Some it /\
    measure_rows it = [(NIL, (0%N, [])); (CONS, (1%N, [(1, Some m)]))].
  Proof.
    unfold is_length. destruct nth_error as [it|]; [simpl|discriminate]. intro H. exists it. split; auto.
    repeat match type of H with match ?part with _ => _ end = true => destruct part; try discriminate H end.
    rewrite !andb_true_iff, !Nat.eqb_eq in H. now destruct H as [[-> ->] ->].
  Qed.

  Lemma length_is_size s m v :
    measure_is_on (the_measures ctx) s m = true -> is_length ctx m = true -> is_closures s = false ->
    total s v -> size v (Some m) = list_length v.
  Proof.
    intros On (it & It & Rows)%is_length_rows Data.
    pose proof (proj1 (forallb_forall _ _) measures_checked _ (nth_error_In _ _ It)) as Checked.
    unfold measure_is_on in On. rewrite It in On. apply sort_eqb_sound in On.
    unfold is_measure in Checked. rewrite Rows, On in Checked. apply andb_prop in Checked as [_ Checked].
    cbn [forallb fst snd] in Checked. destruct fields_of as [sorts|] eqn:Fields; [|discriminate].
    destruct sorts as [|? [|rest ?]]; try discriminate.
    unfold is_summand, measure_is_on in Checked. simpl in Checked. rewrite It, On, !andb_true_r in Checked.
    apply sort_eqb_sound in Checked as <-.
    induction v as [v IH] using value_induction. intro T.
    destruct (total_has_parts _ _ _ _ Fields T) as [c Built]. set (fields := parts_of v) in *.
    pose proof (total_built _ _ _ fields Fields) as Parts. unfold value_built in *. rewrite Data in *.
    clearbody fields. subst v. cbn [size]. rewrite It, Rows.
    destruct c as [|[|[|[|c]]]]; try now destruct fields as [|? [|]].
    apply Parts in T. inversion T as [|? ? ? ? _ [|? tail ? ? Tail _]]; subst.
    apply Forall_inv_tail, Forall_inv in IH. cbn -[Z.add]. rewrite IH by auto. lia.
  Qed.

  Variables (sorts : list sort) (arguments : list value).
  Hypothesis Sorted : Forall2 total sorts arguments.

  Lemma variable_counts n f :
    variable sorts n = Some f -> counts arguments f (as_number (nth n arguments (VNumber 0))).
  Proof.
    unfold variable. intro H. succeeded. destruct (Forall2_nth_left _ _ _ _ _ Sorted Heqo) as (v & V & T).
    rewrite (nth_error_nth _ _ _ V). destruct (total_number _ _ Heqb T) as [k ->].
    exact (counts_fatom _ _ None _ V).
  Qed.

  Lemma power_of_variable base n k f : counts arguments (fatom (n, None)) k ->
    fexponential base (fatom (n, None)) = Some f -> stands arguments f (powerRZ (Q2R base) k).
  Proof.
    intros K H more. destruct (eval_fexponential (atoms_at (arguments ++ more)) _ _ _ H) as (_ & e & E & ->).
    rewrite K in E. now apply eq_IZR in E as ->.
  Qed.

  Theorem quantity_form_sound q : forall f,
    quantity_form ctx sorts q = Some f -> stands arguments f (amount arguments q).
  Proof.
    induction q as [c|n|n|a A b B|a A b B|n degree|base n]; simpl; intros f H.
    - injection H as <-. intro. apply eval_fconst.
    - now apply variable_counts.
    - succeeded. destruct (Forall2_nth_left _ _ _ _ _ Sorted Heqo) as (v & V & T).
      apply find_some in Heqo0 as [[_ On]%filter_In Length].
      rewrite (nth_error_nth _ _ _ V), <- (length_is_size _ _ _ On Length Heqb T). now apply counts_fatom.
    - succeeded. intro more. now rewrite eval_fplus, A, B.
    - succeeded. intro more. now rewrite eval_ftimes, A, B.
    - succeeded. intro more. now rewrite eval_fpower, (variable_counts _ _ Heqo).
    - destruct variable eqn:V; [|discriminate]. pose proof (variable_counts _ _ V).
      unfold variable in V. succeeded. eapply power_of_variable; eauto.
  Qed.

  (** What is added to a form that is positive, to keep it [>= 0]. *)
  Lemma gap_of f x : stands arguments f x ->
    let gap := IZR (if is_integer f then -1 else 0) in (0 < x -> 0 <= x + gap)%R /\ (x < 0 -> 0 <= - x + gap)%R /\
    (x <> 0 -> 0 <= x * x + gap)%R.
  Proof.
    intros X%stands_now. destruct (is_integer f) eqn:I; simpl; [|repeat split; nra].
    destruct (is_integer_sound (atoms_at arguments) _ I) as [n N]. unfold eval_at in X. rewrite <- X, N.
    rewrite <- mult_IZR, <- opp_IZR, <- !plus_IZR. repeat split; intro H; apply IZR_le.
    1, 2: apply lt_IZR in H; lia.
    assert (n <> 0)%Z by congruence. nia.
  Qed.

  Lemma condition_forms_sound condition forms :
    condition_forms ctx sorts condition = Some forms -> meets arguments condition -> Forall (lasting arguments) forms.
  Proof.
    destruct condition as [[c a] b]. unfold condition_forms, meets.
    destruct (quantity_form ctx sorts a) as [f|] eqn:A, (quantity_form ctx sorts b) as [g|] eqn:B; try discriminate.
    apply quantity_form_sound in A, B. set (above := fminus f g).
    assert (stands arguments above (amount arguments a - amount arguments b)) as Above
      by (intro; unfold above; now rewrite eval_fminus, A, B).
    pose proof (gap_of _ _ Above) as Gap. clearbody above. remember (fminus fzero above) as below eqn:Below.
    intros [= <-] Meets. subst below.
    destruct c; repeat constructor; eexists;
      (split; [intro; rewrite ?eval_foffset, ?eval_ftimes, ?eval_fminus, ?eval_fzero, ?Above; reflexivity|]);
      simpl in Gap; lra.
  Qed.

  Theorem precondition_forms_sound conditions forms :
    precondition_forms ctx sorts conditions = Some forms -> Forall (meets arguments) conditions ->
    satisfies arguments (under empty_scope sorts forms).
  Proof.
    unfold precondition_forms. destruct map_option as [parts|] eqn:Parts; intros [= <-] Meets.
    split; [exact Sorted|simpl]. apply map_option_Forall2 in Parts.
    induction Parts; inversion Meets; simpl; [constructor|]. apply Forall_app. eauto using condition_forms_sound.
  Qed.
End GoalFacts.
