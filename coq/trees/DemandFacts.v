(** What a demand means at a valuation; a demand that passes is met; and each substitution gives a
    form with the value that it should have. *)

From Coq Require Import List ZArith Reals Bool Lra Lia.
From Mast Require Import Spec Lists Forms FormFacts Sorts Logic Passing Trees TreeSemantics Odds Demands Positions.
Import ListNotations.
Local Open Scope R_scope.

(** Computes the value of each operation on forms. *)
Ltac evaluate := unfold eval_at in *; autorewrite with forms in *.

Section Meaning.
  Context {Val Note : Type} {M : model Val Note}.

  Fixpoint met (d : demand) (rho : list value) : Prop :=
    match d with
    | Granted => True
    | Refused => False
    | Both first second => met first rho /\ met second rho
    | Under more further inner => forall fresh, admits rho more further fresh -> met inner (rho ++ fresh)
    | Formed f => is_within (length rho) f = true
    | Shown f => 0 <= eval_at rho f
    end.

  Lemma eval_within rho more f : is_within (length rho) f = true -> eval_at (rho ++ more) f = eval_at rho f.
  Proof.
    unfold is_within. rewrite forallb_forall. intro W. apply eval_form_ext. intros a A%W%Nat.ltb_lt.
    unfold atoms_at. now rewrite nth_error_app1.
  Qed.

  Lemma within_more (rho more : list value) f :
    is_within (length rho) f = true -> is_within (length (rho ++ more)) f = true.
  Proof.
    unfold is_within. rewrite !forallb_forall, app_length. intros W a A%W%Nat.ltb_lt. apply Nat.ltb_lt. lia.
  Qed.

  Lemma admits_length {rho sorts further fresh} : admits rho sorts further fresh -> length sorts = length fresh.
  Proof. now intros [?%Forall2_same_length _]. Qed.

  Section Asking.
    Variable G : context.
    Hypothesis shown_true : forall sc goal rho,
      shown G (sc, goal) -> admits [] (scope_unknowns sc) (scope_hypotheses sc) rho -> 0 <= eval_at rho goal.

    Theorem asked_met d : forall sc rho,
      passes G (ask G sc d) tt -> admits [] (scope_unknowns sc) (scope_hypotheses sc) rho ->
      Forall (fun h => is_within (length rho) h = true) (scope_hypotheses sc) -> met d rho.
    Proof.
      induction d as [| |a IHa b IHb|more further d IH|f|f]; cbn [ask met]; intros sc rho Pass A W; auto.
      - passed.
      - passed. eauto.
      - apply passes_and_then in Pass as ([] & New%passes_require & Pass). intros fresh [Sorts Hold].
        assert (All : Forall2 has_sort (scope_unknowns sc ++ more) (rho ++ fresh))
          by (apply Forall2_app; [apply A|auto]).
        apply (IH _ _ Pass); [split; auto|]; apply Forall_app; split; auto.
        + destruct A as [_ A]. unfold hold_at in A. rewrite Forall_forall in *. intros h H. simpl.
          rewrite eval_within; auto.
        + eapply Forall_impl; [|exact W]. intro. apply within_more.
        + rewrite <- (Forall2_same_length _ _ _ All). now apply Forall_forall, forallb_forall.
      - apply passes_require in Pass. apply forallb_forall. intros a In%(is_form_atoms _ _ _ Pass).
        apply Nat.ltb_lt. rewrite <- (admits_length A). apply nth_error_Some. unfold in_scope in In.
        now destruct nth_error.
      - apply passes_show in Pass. eauto.
    Qed.
  End Asking.

  (** * Taking demands apart *)

  Lemma met_required b rho : met (required b) rho -> b = true.
  Proof. now destruct b. Qed.

  Lemma met_no_more low high rho : met (no_more low high) rho -> eval_at rho low <= eval_at rho high.
  Proof. simpl. evaluate. lra. Qed.

  Lemma met_integer f rho :
    met (formed_integer f) rho -> is_within (length rho) f = true /\ exists n, eval_at rho f = IZR n.
  Proof. intros [? ?%met_required]. split; auto. now apply is_integer_sound. Qed.

  Lemma met_each_from {A} (job : nat -> A -> demand) first l rho n a :
    met (each_from job first l) rho -> nth_error l n = Some a -> met (job (first + n)%nat a) rho.
  Proof.
    revert first n; induction l as [|b l IH]; intros first [|n]; try discriminate; intros [Head Tail].
    - intros [= <-]. now rewrite Nat.add_0_r.
    - rewrite <- Nat.add_succ_comm. now apply IH.
  Qed.

  Lemma met_for_each {A} {job : A -> demand} {l rho} :
    met (for_each job l) rho -> forall a, In a l -> met (job a) rho.
  Proof. intros H a [n N]%In_nth_error. apply (met_each_from _ _ _ _ _ _ H N). Qed.

  (** * Substitution *)

  Lemma eval_at_outcome rho values fresh f g :
    Forall (measured rho) values -> at_outcome measure_form (length rho) values (length fresh) f = Some g ->
    eval_at (rho ++ fresh) g = eval_at (map (denotation rho) values ++ fresh) f.
  Proof.
    intro Ms. apply eval_fsubstitute. intros [u m] _ h. unfold atoms_at at 2; cbn [fst snd].
    destruct (nth_error values u) as [v|] eqn:V.
    - unfold measure_within. destruct measure_form eqn:F; [|discriminate].
      destruct is_within eqn:W; intros [= <-].
      rewrite (nth_error_extend _ _ _ _ (map_nth_error _ _ _ V)). fold (eval_at (rho ++ fresh)).
      rewrite eval_within by easy. rewrite Forall_forall in Ms. apply Ms; eauto using nth_error_In.
    - apply nth_error_None in V. cbv zeta. destruct Nat.ltb; intros [= <-]. rewrite eval_fatom.
      unfold atoms_at; cbn [fst snd].
      rewrite !nth_error_app2, map_length by (rewrite ?map_length; lia). now rewrite Nat.add_comm, Nat.add_sub.
  Qed.

  Lemma eval_at_call rho values f g :
    Forall (measured rho) values -> at_call measure_form (length rho) values f = Some g ->
    eval_at rho g = eval_at (map (denotation rho) values) f.
  Proof. intros Ms E%(eval_at_outcome rho values [] f g Ms). now rewrite !app_nil_r in E. Qed.

  Lemma eval_at_return arguments more own f g (rho := arguments ++ more) :
    Forall (measured rho) own -> at_return measure_form (length arguments) own f = Some g ->
    eval_at rho g = eval_at (arguments ++ map (denotation rho) own) f.
  Proof.
    intro Ms. apply eval_fsubstitute. intros [u m] _ h. unfold atoms_at at 2; cbn [fst snd].
    destruct (Nat.ltb_spec u (length arguments)).
    - intros [= <-]. rewrite eval_fatom. unfold atoms_at, rho; cbn [fst snd]. now rewrite !nth_error_app1.
    - destruct (nth_error own _) as [v|] eqn:V; [|discriminate].
      rewrite nth_error_app2, (map_nth_error _ _ _ V) by easy.
      rewrite Forall_forall in Ms. apply Ms; eauto using nth_error_In.
  Qed.

  (** The form's value if the number that is drawn next is [t]. *)
  Definition if_drawn (rho : list value) (f : form) (t : Z) : R :=
    eval_form (fun a => if fst a =? length rho then t else atoms_at rho a) f.

  Lemma eval_at_drawn rho more value t f g : (length more <= 1)%nat ->
    eval_at (rho ++ more) value = IZR t -> at_drawn (length rho) value f = Some g ->
    eval_at (rho ++ more) g = if_drawn rho f t.
  Proof.
    intros L V. apply eval_fsubstitute. intros a _ h [= <-]. destruct (Nat.eqb_spec (fst a) (length rho)); auto.
    rewrite eval_fatom. unfold atoms_at.
    destruct (Nat.lt_ge_cases (fst a) (length rho)); [now rewrite nth_error_app1|].
    rewrite !(proj2 (nth_error_None _ _)); rewrite ?app_length; auto; lia.
  Qed.

  Lemma eval_drawn rho u : eval_at (rho ++ [VNumber u]) (drawn (length rho)) = IZR u.
  Proof.
    unfold drawn. evaluate. unfold atoms_at; cbn [fst snd]. now rewrite nth_error_middle, size_of_number.
  Qed.

  Lemma eval_last_cut rho cuts stops :
    map (eval_at rho) cuts = map IZR (0%Z :: stops) -> eval_at rho (last cuts fzero) = IZR (last stops 0%Z).
  Proof.
    assert (Last : forall A (f : A -> R) l d, f (last l d) = last (map f l) (f d)).
    { induction l as [|a l IH]; intro; auto. cbn [map]. now rewrite !last_cons. }
    intro E. rewrite Last, E, (Last _ IZR). apply last_cons.
  Qed.

  Lemma eval_nth_cut rho cuts ends n :
    map (eval_at rho) cuts = map IZR ends -> eval_at rho (nth n cuts fzero) = IZR (nth n ends 0%Z).
  Proof. intro E. now rewrite <- (map_nth (eval_at rho)), E, <- (map_nth IZR). Qed.

  (** * Along a run *)

  Context {T : trees Val Note}.

  (** The states that a check may be about are in the table. *)
  Definition are_states (own : nat -> option (state Val Note)) : Prop :=
    forall id s, own id = Some s -> nth_error table id = Some s.

  Lemma met_in_state {id s arguments d} :
    nth_error table id = Some s -> activation table id arguments -> met (in_state s d) [] ->
    met d arguments /\ length (parameters s) = length arguments.
  Proof.
    intros E (s' & E' & A) H. rewrite E in E'. injection E' as <-.
    split; [apply (H _ A)|apply (admits_length A)].
  Qed.

  (** A form of a state has one value throughout its tree. *)
  Lemma formed_in_state {x s f} :
    reachable x -> nth_error table (state_id x) = Some s -> met (in_state s (Formed f)) [] ->
    eval_at (values_at x) f = eval_at (state_arguments x) f.
  Proof.
    intros X E Met. destruct (reachable_values X) as [more ->].
    apply eval_within, (met_in_state E (reachable_activation X) Met).
  Qed.

  Lemma met_each_child {job x o} : reachable x -> goes_by x o ->
    met (each_child (length (values_at x)) job (children (node_at x))) (values_at x) ->
    met (job (fst o) (length (values_at (next x o))) (node_at (next x o))) (values_at (next x o)).
  Proof.
    intros X O H. destruct (next_child X O) as [E A]. pose proof (met_each_from _ _ _ _ _ _ H E _ A) as Child.
    rewrite (admits_length A), <- app_length in Child. exact Child.
  Qed.
End Meaning.
