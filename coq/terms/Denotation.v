(** When a form stands for a number, a symbolic value for a value, and a scope for a valuation.

    Each relation is asked to hold whatever unknowns come into scope later. So it lasts down a
    tree, and no lemma needs to say which unknowns a computed form mentions. *)

From Coq Require Import List ZArith Reals Lia Lra Bool.
From Mast Require Import Spec Forms FormFacts Sorts Logic Values TreeSemantics Lists Passing Model Measures.
Import ListNotations.

Lemma Int_part_IZR n : Int_part (IZR n) = n.
Proof.
  unfold Int_part. rewrite <- (tech_up (IZR n) (n + 1)); rewrite ?plus_IZR; try lra. lia.
Qed.

Lemma sval_induction (P : sval -> Prop) :
  (forall f, P (Number f)) -> (forall u, P (Unknown u)) ->
  (forall c parts, Forall P parts -> P (Built c parts)) ->
  (forall t parts, Forall P parts -> P (Closure t parts)) -> forall v, P v.
Proof.
  intros N U B C. fix IH 1.
  intros [f|u|c parts|t parts]; [apply N|apply U|apply B|apply C]; induction parts; constructor; auto.
Qed.

Section Denotation.
  Context {W : setting}.

  (** * Forms *)

  Definition stands (rho : list value) (f : form) (x : R) : Prop :=
    forall more, eval_form (atoms_at (rho ++ more)) f = x.

  Definition counts (rho : list value) (f : form) (n : Z) : Prop := stands rho f (IZR n).

  Lemma stands_now rho f x : stands rho f x -> eval_at rho f = x.
  Proof. intro H. now rewrite <- (H []), app_nil_r. Qed.

  Lemma stands_later rho fresh f x : stands rho f x -> stands (rho ++ fresh) f x.
  Proof. intros H more. now rewrite <- app_assoc. Qed.

  Lemma counts_later rho fresh f n : counts rho f n -> counts (rho ++ fresh) f n.
  Proof. apply stands_later. Qed.

  Lemma counts_now rho f n : counts rho f n -> number_at rho f = n.
  Proof. intros H%stands_now. rewrite <- (Int_part_IZR n), <- H. reflexivity. Qed.

  Lemma counts_fzero rho : counts rho fzero 0.
  Proof. now intro. Qed.

  Lemma counts_fint rho n : counts rho (fint n) n.
  Proof. intro. apply eval_fint. Qed.

  Lemma counts_fatom rho u m v : nth_error rho u = Some v -> counts rho (fatom (u, m)) (size v m).
  Proof.
    intros H more. rewrite eval_fatom. unfold atoms_at. simpl. now rewrite (nth_error_extend _ _ _ _ H).
  Qed.

  Lemma counts_fplus rho f g a b : counts rho f a -> counts rho g b -> counts rho (fplus f g) (a + b).
  Proof. intros F G more. now rewrite eval_fplus, F, G, plus_IZR. Qed.

  Lemma counts_fminus rho f g a b : counts rho f a -> counts rho g b -> counts rho (fminus f g) (a - b).
  Proof. intros F G more. now rewrite eval_fminus, F, G, minus_IZR. Qed.

  Lemma counts_ftimes rho f g a b : counts rho f a -> counts rho g b -> counts rho (ftimes f g) (a * b).
  Proof. intros F G more. now rewrite eval_ftimes, F, G, mult_IZR. Qed.

  Lemma counts_foffset rho f a k : counts rho f a -> counts rho (foffset f k) (a + k).
  Proof. intro. now apply counts_fplus, counts_fint. Qed.

  Lemma counts_fopposite rho f a : counts rho f a -> counts rho (fopposite f) (-1 - a).
  Proof. apply counts_fminus, counts_fint. Qed.

  (** A form that is in scope mentions no later unknown. *)
  Lemma formed_stands rho sc f :
    length rho = next_unknown sc -> is_form (in_scope ctx sc) f = true -> stands rho f (eval_at rho f).
  Proof.
    intros L F more. apply eval_form_ext. intros a In%(is_form_atoms _ _ _ F). unfold atoms_at.
    rewrite nth_error_app1; auto. rewrite L. apply nth_error_Some. unfold in_scope in In.
    now destruct nth_error.
  Qed.

  Lemma integer_counts rho sc f :
    length rho = next_unknown sc -> is_integer_form ctx sc f = true -> counts rho f (number_at rho f).
  Proof.
    intros L [F%(formed_stands rho) I]%andb_prop; auto.
    destruct (is_integer_sound (atoms_at rho) _ I) as [n N].
    unfold eval_at in F. rewrite N in F. now rewrite (counts_now _ _ _ F).
  Qed.

  (** * Scopes *)

  Definition lasting (rho : list value) (f : form) : Prop := exists x, stands rho f x /\ (0 <= x)%R.

  (** [fresh] may be put for the next unknowns, which have these sorts and hypotheses. *)
  Definition brings (rho : list value) (sorts : list sort) (further : list form) (fresh : list value) :=
    Forall2 total sorts fresh /\ Forall (lasting (rho ++ fresh)) further.

  Definition satisfies (rho : list value) (sc : scope) : Prop :=
    brings [] (scope_unknowns sc) (scope_hypotheses sc) rho.

  Lemma counts_lasting rho f n : counts rho f n -> (0 <= n)%Z -> lasting rho f.
  Proof. intros H ?%IZR_le. now exists (IZR n). Qed.

  Lemma brings_admits rho sorts further fresh :
    brings rho sorts further fresh -> admits rho sorts further fresh.
  Proof. intros [S H]. split; auto. eapply Forall_impl, H. now intros f (x & ->%stands_now & ?). Qed.

  Lemma satisfies_length rho sc : satisfies rho sc -> length rho = next_unknown sc.
  Proof. now intros [?%Forall2_same_length _]. Qed.

  Lemma satisfies_empty : satisfies [] empty_scope.
  Proof. split; constructor. Qed.

  Lemma satisfies_under rho sc sorts further fresh :
    satisfies rho sc -> brings rho sorts further fresh -> satisfies (rho ++ fresh) (under sc sorts further).
  Proof.
    intros [S H] [? ?]. split; simpl; [now apply Forall2_app|]. apply Forall_app. split; auto.
    eapply Forall_impl, H. intros f (x & ? & ?). exists x. auto using stands_later.
  Qed.

  Lemma satisfies_unknown rho sc u s :
    satisfies rho sc -> nth_error (scope_unknowns sc) u = Some s ->
    exists v, nth_error rho u = Some v /\ total s v.
  Proof. intros [S _]. now apply Forall2_nth_left. Qed.

  Lemma show_sound rho sc f x u :
    satisfies rho sc -> passes ctx (show sc f) u -> stands rho f x -> (0 <= x)%R.
  Proof. intros S%brings_admits H%passes_show <-%stands_now. eapply shown_true; eauto. Qed.

  Lemma show_counts rho sc f n u :
    satisfies rho sc -> passes ctx (show sc f) u -> counts rho f n -> (0 <= n)%Z.
  Proof. intros. eapply le_IZR, show_sound; eauto. Qed.

  Lemma at_most_counts rho sc f g a b u :
    satisfies rho sc -> passes ctx (at_most sc f g) u -> counts rho f a -> counts rho g b -> (a <= b)%Z.
  Proof. intros S H F G. pose proof (show_counts _ _ _ _ _ S H (counts_fminus _ _ _ _ _ G F)). lia. Qed.

  Lemma equal_counts rho sc f g a b u :
    satisfies rho sc -> passes ctx (equal sc f g) u -> counts rho f a -> counts rho g b -> a = b.
  Proof. unfold equal. intros. passed. apply Z.le_antisymm; eauto using at_most_counts. Qed.

  (** * Values *)

  Inductive denotes (rho : list value) : sval -> value -> Prop :=
  | denotes_number f n : counts rho f n -> denotes rho (Number f) (VNumber n)
  | denotes_unknown u v : nth_error rho u = Some v -> denotes rho (Unknown u) v
  | denotes_built c parts vs : Forall2 (denotes rho) parts vs -> denotes rho (Built c parts) (VConstruct c vs)
  | denotes_closure t parts vs :
      Forall2 (denotes rho) parts vs -> denotes rho (Closure t parts) (VClosure t vs).

  Lemma denotes_built_as rho s c parts vs :
    Forall2 (denotes rho) parts vs -> denotes rho (built s c parts) (value_built s c vs).
  Proof. unfold built, value_built. destruct is_closures; now constructor. Qed.

  Lemma pick_opened rho u ctors s c fields :
    nth_error rho u = Some (value_built s c fields) ->
    pick (Grow.NOpen u ctors) rho = (place_of c ctors, fields).
  Proof. intro H. simpl. rewrite (nth_error_nth _ _ _ H). unfold value_built. now destruct is_closures. Qed.

  Lemma denotes_later rho fresh a : forall v, denotes rho a v -> denotes (rho ++ fresh) a v.
  Proof.
    induction a as [| |? ? IH|? ? IH] using sval_induction; inversion 1; subst; constructor;
      auto using counts_later, nth_error_extend; rewrite Forall_forall in IH; eauto using Forall2_weaken.
  Qed.

  Lemma all_denote_later rho fresh parts vs :
    Forall2 (denotes rho) parts vs -> Forall2 (denotes (rho ++ fresh)) parts vs.
  Proof. eauto using Forall2_weaken, denotes_later. Qed.

  Lemma denotes_now rho a : forall v, denotes rho a v -> denote rho a = v.
  Proof.
    induction a as [| |? ? IH|? ? IH] using sval_induction; inversion 1 as [| |? ? ? All|? ? ? All]; subst;
      simpl;
      auto using nth_error_nth; f_equal; auto using counts_now; clear H;
      induction All; inversion IH; simpl; f_equal; auto.
  Qed.

  Lemma all_denote_now rho parts vs : Forall2 (denotes rho) parts vs -> map (denote rho) parts = vs.
  Proof. induction 1; simpl; f_equal; auto using denotes_now. Qed.

  Lemma is_value_denotes rho sc a :
    length rho = next_unknown sc -> is_value ctx sc a = true -> denotes rho a (denote rho a).
  Proof.
    intro L. induction a as [|u|? ? IH|? ? IH] using sval_induction; simpl; intro H; constructor.
    3, 4: induction IH; simpl; constructor; apply andb_prop in H as [? ?]; auto.
    - eauto using integer_counts.
    - apply nth_error_nth'. rewrite L. apply nth_error_Some. now destruct nth_error.
  Qed.

  Lemma unknowns_denote sorts vs : Forall2 total sorts vs ->
    forall rho, Forall2 (denotes (rho ++ vs)) (unknowns_from (length rho) sorts) vs.
  Proof.
    induction 1 as [|s v sorts vs T _ IH]; intro rho; simpl; constructor.
    - destruct (is_number s) eqn:N; [destruct (total_number _ _ N T) as [n ->]|]; constructor.
      + apply (counts_fatom _ _ None (VNumber n)), nth_error_middle.
      + apply nth_error_middle.
    - specialize (IH (rho ++ [v])). now rewrite <- app_assoc, last_length in IH.
  Qed.

  Lemma fresh_denote rho sc sorts vs :
    satisfies rho sc -> Forall2 total sorts vs -> Forall2 (denotes (rho ++ vs)) (fresh sc sorts) vs.
  Proof. unfold fresh. intros <-%satisfies_length ?. now apply unknowns_denote. Qed.

  (** * Environments, and what is known of unknowns *)

  (** The run may have more variables than the symbolic environment has. *)
  Definition covers (rho : list value) (symbolic : list (nat * sval)) (env : environment) : Prop :=
    forall x a, lookup symbolic x = Some a -> exists v, lookup env x = Some v /\ denotes rho a v.

  Definition pairs_denote (rho : list value) : list (nat * sval) -> environment -> Prop :=
    Forall2 (fun a v => fst a = fst v /\ denotes rho (snd a) (snd v)).

  Lemma covers_nil rho env : covers rho [] env.
  Proof. discriminate. Qed.

  Lemma covers_cons rho symbolic env x a v :
    covers rho symbolic env -> denotes rho a v -> covers rho ((x, a) :: symbolic) ((x, v) :: env).
  Proof. intros C D y b. simpl. destruct (x =? y); [intros [= <-]|]; eauto. Qed.

  Lemma covers_bind rho pairs bound : pairs_denote rho pairs bound ->
    forall symbolic env, covers rho symbolic env -> covers rho (bind symbolic pairs) (bind env bound).
  Proof.
    induction 1 as [|[x a] [y v] ? ? [E ?] _ IH]; simpl in *; subst; auto using covers_cons.
  Qed.

  Lemma covers_combine rho xs parts vs :
    Forall2 (denotes rho) parts vs -> covers rho (bind [] (combine xs parts)) (bind [] (combine xs vs)).
  Proof.
    intro H. apply covers_bind, covers_nil. revert xs. induction H; intros [|]; constructor; auto.
    apply IHForall2.
  Qed.

  Lemma covers_later rho fresh symbolic env : covers rho symbolic env -> covers (rho ++ fresh) symbolic env.
  Proof. intros C x a (v & ? & ?)%C. eauto using denotes_later. Qed.

  Definition knows (rho : list value) (known : knowledge) : Prop :=
    Forall (fun it => exists v, nth_error rho (fst it) = Some v /\ denotes rho (snd it) v) known.

  Lemma knows_later rho fresh known : knows rho known -> knows (rho ++ fresh) known.
  Proof. apply Forall_impl. intros it (v & ? & ?). eauto using denotes_later, nth_error_extend. Qed.

  Lemma look_denotes rho known a v : knows rho known -> denotes rho a v -> denotes rho (look known a) v.
  Proof.
    intros K D. destruct a; auto. simpl. destruct lookup eqn:E; auto. inversion D.
    apply lookup_In, (proj1 (Forall_forall _ _) K) in E as (w & ? & ?). simpl in *. congruence.
  Qed.
End Denotation.

(** Finds the number that a computed form stands for. *)
Ltac count :=
  lazymatch goal with
  | |- counts _ fzero _ => apply counts_fzero
  | |- counts _ (fint _) _ => apply counts_fint
  | |- counts _ (fplus _ _) _ => eapply counts_fplus; count
  | |- counts _ (fminus _ _) _ => eapply counts_fminus; count
  | |- counts _ (ftimes _ _) _ => eapply counts_ftimes; count
  | |- counts _ (foffset _ _) _ => eapply counts_foffset; count
  | |- counts _ (fopposite _) _ => eapply counts_fopposite; count
  | |- counts _ ?f _ =>
      match goal with H : counts _ f _ |- _ => first [exact H|apply counts_later; exact H] end
  end.
