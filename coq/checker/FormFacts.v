(** Each operation on forms computes what it should, and evidence shows only what is true. *)

From Coq Require Import List ZArith QArith Qpower Qreals Reals Bool Lra Lia.
From Mast Require Import Forms.
Import ListNotations.
Local Open Scope R_scope.

(** * Rationals as reals *)

Lemma Q2R_red q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma Q2R_inject n : Q2R (inject_Z n) = IZR n.
Proof. unfold Q2R; simpl; lra. Qed.

Lemma Q2R_whole n : Q2R (n # 1) = IZR n.
Proof. apply Q2R_inject. Qed.

Lemma Qeq_bool_R a b : Qeq_bool a b = true -> Q2R a = Q2R b.
Proof. intro; now apply Qeq_eqR, Qeq_bool_eq. Qed.

Lemma Qle_bool_R a b : Qle_bool a b = true -> Q2R a <= Q2R b.
Proof. intro; now apply Qle_Rle, Qle_bool_iff. Qed.

Lemma Qzero_R q : Qzero q = true -> Q2R q = 0.
Proof. unfold Qzero, Q2R; intros ->%Z.eqb_eq; lra. Qed.

Lemma Qpositive_R q : Qpositive q = true -> 0 < Q2R q.
Proof.
  intros H%Z.ltb_lt. rewrite <- (Q2R_whole 0). apply Qlt_Rlt. unfold Qlt; simpl; lia.
Qed.

Lemma as_integer_R q n : as_integer q = Some n -> Q2R q = IZR n.
Proof.
  unfold as_integer. rewrite <- (Q2R_red q). destruct (Qred q) as [a [b|b|]]; simpl; intros [= <-].
  apply Q2R_whole.
Qed.

Lemma Q2R_power base n : 0 < Q2R base -> Q2R (Qpower base n) = powerRZ (Q2R base) n.
Proof.
  intro H. apply RMicromega.Q2RpowerRZ. left. intros E%Qeq_eqR. rewrite (Q2R_whole 0) in E. lra.
Qed.

Lemma powerRZ_exp x n : 0 < x -> powerRZ x n = exp (IZR n * ln x).
Proof. intro; now rewrite powerRZ_Rpower. Qed.

(** * Equal in the order means equal in value *)

Lemma compare_atom_eq a b : compare_atom a b = Eq <-> a = b.
Proof.
  destruct a as [u m], b as [w n]; unfold compare_atom; simpl. split.
  - destruct (Nat.compare_spec u w); try discriminate. subst.
    destruct m, n; simpl; try discriminate; auto. now intros ->%Nat.compare_eq.
  - intros [= -> ->]. destruct n; now rewrite !Nat.compare_refl.
Qed.

Lemma atom_eqb_eq a b : atom_eqb a b = true <-> a = b.
Proof. rewrite <- compare_atom_eq. unfold atom_eqb. now destruct compare_atom. Qed.

Lemma compare_power_eq v p q : compare_power p q = Eq -> eval_power v p = eval_power v q.
Proof.
  unfold compare_power, eval_power. destruct compare_atom eqn:A; try discriminate.
  destruct (Nat.compare_spec (power_degree p) (power_degree q)) as [D| |]; try discriminate.
  simpl. intros B%Qeq_alt%Qeq_eqR. apply compare_atom_eq in A. now rewrite A, D, B.
Qed.

Lemma compare_monomial_eq v a b :
  compare_monomial a b = Eq -> eval_monomial v a = eval_monomial v b.
Proof.
  revert b; induction a as [|p a IH]; intros [|q b]; simpl; try discriminate; auto.
  destruct compare_power eqn:E; try discriminate.
  intros ->%IH. now rewrite (compare_power_eq v _ _ E).
Qed.

Lemma form_eqb_sound v f g : form_eqb f g = true -> eval_form v f = eval_form v g.
Proof.
  revert g; induction f as [|[a c] f IH]; intros [|[b d] g]; simpl; try discriminate; auto.
  destruct compare_monomial eqn:E; try discriminate. simpl.
  intros [->%Qeq_bool_R ->%IH]%andb_prop. now rewrite (compare_monomial_eq v _ _ E).
Qed.

(** * Arithmetic *)

Lemma eval_cons_power v p m : eval_monomial v (cons_power p m) = eval_power v p * eval_monomial v m.
Proof.
  unfold cons_power. destruct is_trivial eqn:E; auto.
  apply andb_prop in E as [D%Nat.eqb_eq B%Qeq_bool_R].
  unfold eval_power. rewrite D, B, Q2R_whole, powerRZ_R1. simpl; ring.
Qed.

Lemma eval_insert_power v p m :
  eval_monomial v (insert_power p m) = eval_power v p * eval_monomial v m.
Proof.
  induction m as [|q m IH]; cbn [insert_power]; [apply eval_cons_power|].
  destruct compare_atom eqn:E; [|apply eval_cons_power|simpl; rewrite IH; ring].
  apply compare_atom_eq in E. rewrite eval_cons_power. cbn [eval_monomial]. unfold eval_power.
  cbn [power_atom power_degree power_base]. rewrite Q2R_red, Q2R_mult, powerRZ_mult, pow_add, E. ring.
Qed.

Lemma eval_multiply v a b : eval_monomial v (multiply a b) = eval_monomial v a * eval_monomial v b.
Proof. induction a as [|p a IH]; simpl; [|rewrite eval_insert_power, IH]; ring. Qed.

Lemma eval_cons_term v m c f :
  eval_form v (cons_term m c f) = Q2R c * eval_monomial v m + eval_form v f.
Proof. unfold cons_term. destruct Qzero eqn:E; auto. rewrite (Qzero_R _ E). ring. Qed.

Lemma eval_fzero v : eval_form v fzero = 0.
Proof. reflexivity. Qed.

Lemma eval_fconst v c : eval_form v (fconst c) = Q2R c.
Proof. unfold fconst. rewrite eval_cons_term, Q2R_red. simpl; ring. Qed.

Lemma eval_fint v n : eval_form v (fint n) = IZR n.
Proof. unfold fint. now rewrite eval_fconst, Q2R_inject. Qed.

Lemma eval_fatom v a : eval_form v (fatom a) = IZR (v a).
Proof. simpl. unfold eval_power; simpl. rewrite Q2R_whole, powerRZ_R1. ring. Qed.

Lemma eval_fplus v f g : eval_form v (fplus f g) = eval_form v f + eval_form v g.
Proof.
  revert g; induction f as [|[a c] f IHf]; intro g; [simpl; ring|].
  induction g as [|[b d] g IHg]; [simpl; ring|].
  cbn [fplus] in *. destruct compare_monomial eqn:E.
  - rewrite eval_cons_term, IHf, Q2R_red, Q2R_plus. simpl. rewrite (compare_monomial_eq v _ _ E). ring.
  - cbn [eval_form]. rewrite IHf. simpl; ring.
  - cbn [eval_form] in *. rewrite IHg. ring.
Qed.

Lemma eval_fscale v k f : eval_form v (fscale k f) = Q2R k * eval_form v f.
Proof.
  unfold fscale. destruct Qzero eqn:E; [rewrite (Qzero_R _ E); simpl; ring|].
  induction f as [|[m c] f IH]; cbn [map eval_form fst snd]; [|rewrite IH, Q2R_red, Q2R_mult]; ring.
Qed.

Lemma eval_fsum_nil v : eval_form v (fsum []) = 0.
Proof. reflexivity. Qed.

Lemma eval_fsum_cons v f fs : eval_form v (fsum (f :: fs)) = eval_form v f + eval_form v (fsum fs).
Proof. apply eval_fplus. Qed.

Lemma eval_fcombination_nil v : eval_form v (fcombination []) = 0.
Proof. reflexivity. Qed.

Lemma eval_fcombination_cons v k f parts :
  eval_form v (fcombination ((k, f) :: parts))
  = Q2R k * eval_form v f + eval_form v (fcombination parts).
Proof. unfold fcombination. cbn [map]. now rewrite eval_fsum_cons, eval_fscale. Qed.

Lemma eval_fminus v f g : eval_form v (fminus f g) = eval_form v f - eval_form v g.
Proof. unfold fminus. rewrite eval_fplus, eval_fscale, Q2R_whole. ring. Qed.

Lemma eval_foffset v f n : eval_form v (foffset f n) = eval_form v f + IZR n.
Proof. unfold foffset. now rewrite eval_fplus, eval_fint. Qed.

Lemma eval_fopposite v f : eval_form v (fopposite f) = -1 - eval_form v f.
Proof. unfold fopposite. now rewrite eval_fminus, eval_fint. Qed.

Lemma eval_ftimes_term v a c g :
  eval_form v (ftimes_term a c g) = Q2R c * eval_monomial v a * eval_form v g.
Proof.
  unfold ftimes_term. induction g as [|[b d] g IH]; cbn [map fst snd]; [simpl; ring|].
  rewrite eval_fsum_cons, IH, eval_cons_term, eval_multiply, Q2R_red, Q2R_mult. simpl; ring.
Qed.

Lemma eval_ftimes v f g : eval_form v (ftimes f g) = eval_form v f * eval_form v g.
Proof.
  unfold ftimes. induction f as [|[a c] f IH]; cbn [map fst snd]; [simpl; ring|].
  rewrite eval_fsum_cons, IH, eval_ftimes_term. simpl; ring.
Qed.

Lemma eval_fpower v f n : eval_form v (fpower f n) = eval_form v f ^ n.
Proof. induction n as [|n IH]; cbn [fpower]; [apply eval_fint|now rewrite eval_ftimes, IH]. Qed.

#[export] Hint Rewrite eval_fzero eval_fconst eval_fint eval_fatom eval_fplus eval_fscale
  eval_fsum_nil eval_fsum_cons eval_fcombination_nil eval_fcombination_cons eval_fminus
  eval_foffset eval_fopposite eval_ftimes eval_fpower : forms.

Lemma as_constant_sound v f c : as_constant f = Some c -> eval_form v f = Q2R c.
Proof.
  destruct f as [|[[|] d] [|]]; simpl; intros [= <-]; [now rewrite Q2R_whole|ring].
Qed.

Lemma is_integer_sound v f : is_integer f = true -> exists n, eval_form v f = IZR n.
Proof.
  induction f as [|[m c] f IH]; simpl; [now exists 0%Z|].
  destruct as_integer as [k|] eqn:C; [|discriminate]. intros [M [n ->]%IH]%andb_prop.
  assert (exists j, eval_monomial v m = IZR j) as [j ->].
  { clear - M. induction m as [|p m IH]; simpl in *; [now exists 1%Z|].
    apply andb_prop in M as [B%Qeq_bool_R [j ->]%IH]. unfold eval_power.
    rewrite B, Q2R_whole, powerRZ_R1, pow_IZR, <- !mult_IZR. eauto. }
  rewrite (as_integer_R _ _ C), <- mult_IZR, <- plus_IZR. eauto.
Qed.

(** * Exponentials and substitution *)

Lemma eval_exponential_term v base m c g : 0 < Q2R base -> exponential_term base m c = Some g ->
  exists n, Q2R c * eval_monomial v m = IZR n /\ eval_form v g = powerRZ (Q2R base) n.
Proof.
  intro P. unfold exponential_term. destruct as_integer as [k|] eqn:C; [|discriminate].
  rewrite (as_integer_R _ _ C). destruct m as [|[a [|[|]] r] [|]]; try discriminate.
  - intros [= <-]. exists k. rewrite eval_fconst, Q2R_power by easy. simpl; split; ring.
  - destruct Qeq_bool eqn:B; [|discriminate]. apply Qeq_bool_R in B.
    remember (Qred _) as q eqn:E. intros [= <-]. exists (k * v a)%Z.
    cbn [eval_form]. rewrite eval_cons_power. unfold eval_power; simpl. unfold eval_power; simpl.
    rewrite E, B, Q2R_red, Q2R_power, Q2R_whole, powerRZ_R1, mult_IZR by easy. split; [ring|].
    rewrite !powerRZ_exp, ln_exp, mult_IZR by (auto using powerRZ_lt).
    ring_simplify. f_equal; ring.
Qed.

Lemma eval_fexponential v base f g : fexponential base f = Some g ->
  0 < Q2R base /\ exists n, eval_form v f = IZR n /\ eval_form v g = powerRZ (Q2R base) n.
Proof.
  revert g; induction f as [|[m c] f IH]; intro g; cbn [fexponential].
  - destruct Qpositive eqn:P; intros [= <-]. split; [now apply Qpositive_R|].
    exists 0%Z. now rewrite eval_fint.
  - destruct exponential_term eqn:T, (fexponential base f); intros [= <-].
    destruct (IH _ eq_refl) as (P & n & F & G).
    destruct (eval_exponential_term v _ _ _ _ P T) as (k & F' & G'). split; auto.
    exists (k + n)%Z. rewrite eval_ftimes, powerRZ_add, plus_IZR by lra. simpl; split; congruence.
Qed.

Section Substitution.
  (** At [v], the image of each atom has the value that [w] gives the atom. *)
  Variables (image : atom -> option form) (v w : valuation).
  Let agrees a := forall g, image a = Some g -> eval_form v g = IZR (w a).

  Lemma eval_substitute_power p g :
    agrees (power_atom p) -> substitute_power image p = Some g -> eval_form v g = eval_power w p.
  Proof.
    unfold agrees, substitute_power, eval_power. destruct image as [h|]; [|discriminate].
    intro A; specialize (A _ eq_refl). destruct Qeq_bool eqn:B.
    - intros [= <-]. rewrite eval_fpower, A, (Qeq_bool_R _ _ B), Q2R_whole, powerRZ_R1. ring.
    - destruct fexponential eqn:E; intros [= <-].
      apply (eval_fexponential v) in E as (_ & n & N & E). rewrite A in N. apply eq_IZR in N.
      now rewrite eval_ftimes, eval_fpower, A, E, N.
  Qed.

  Lemma eval_substitute_monomial m g : (forall a, In a (map power_atom m) -> agrees a) ->
    substitute_monomial image m = Some g -> eval_form v g = eval_monomial w m.
  Proof.
    revert g; induction m as [|p m IH]; cbn [substitute_monomial map In]; intros g A.
    - intros [= <-]. apply eval_fint.
    - destruct substitute_power eqn:P, (substitute_monomial image m); intros [= <-].
      simpl. rewrite eval_ftimes. f_equal; auto using eval_substitute_power.
  Qed.

  Lemma eval_fsubstitute f g :
    (forall a, In a (form_atoms f) -> forall h, image a = Some h -> eval_form v h = IZR (w a)) ->
    fsubstitute image f = Some g -> eval_form v g = eval_form w f.
  Proof.
    revert g; induction f as [|[m c] f IH]; simpl; intros g A; [now intros [= <-]|].
    destruct substitute_monomial eqn:M, (fsubstitute image f); intros [= <-].
    rewrite eval_fplus, eval_fscale. f_equal; [f_equal; apply eval_substitute_monomial|apply IH];
      unfold agrees; eauto using in_or_app.
  Qed.
End Substitution.

(** A form depends only on its atoms. *)
Lemma eval_form_ext v w f :
  (forall a, In a (form_atoms f) -> v a = w a) -> eval_form v f = eval_form w f.
Proof.
  induction f as [|[m c] f IH]; simpl; intro A; auto.
  rewrite IH by auto using in_or_app. do 2 f_equal.
  assert (M : forall a, In a (map power_atom m) -> v a = w a) by auto using in_or_app. clear - M.
  induction m as [|p m IH]; simpl in *; auto. unfold eval_power. rewrite IH, M; auto.
Qed.

Lemma is_form_atoms in_scope f a : is_form in_scope f = true -> In a (form_atoms f) -> in_scope a = true.
Proof. intros [_ H]%andb_prop. now apply forallb_forall. Qed.

(** * Evidence *)

Lemma bernoulli r n : 0 < r -> 1 + (r - 1) * IZR n <= powerRZ r n.
Proof.
  intro P. assert (natural : forall s k, 0 < s -> 1 + (s - 1) * INR k <= s ^ k).
  { intros s k S. induction k as [|k IH]; [simpl; lra|]. rewrite S_INR. simpl.
    pose proof (Rmult_le_pos _ _ (pos_INR k) (Rle_0_sqr (s - 1))). unfold Rsqr in *. nra. }
  destruct n as [|p|p]; simpl; [lra| |].
  - rewrite <- (positive_nat_Z p), <- INR_IZR_INZ. auto.
  - rewrite <- pow_inv. eapply Rle_trans; [|apply natural, Rinv_0_lt_compat, P].
    change (Z.neg p) with (- Z.pos p)%Z. rewrite opp_IZR, <- (positive_nat_Z p), <- INR_IZR_INZ.
    assert (1 - r <= / r - 1).
    { apply Rmult_le_reg_l with r; auto. rewrite (Rmult_minus_distr_l r (/ r)), Rinv_r by lra.
      pose proof (Rle_0_sqr (r - 1)). unfold Rsqr in *. lra. }
    pose proof (pos_INR (Pos.to_nat p)). nra.
Qed.

Lemma plainly_holds_sound v f : plainly_holds f = true -> 0 <= eval_form v f.
Proof.
  unfold plainly_holds. destruct as_constant eqn:C; [|discriminate].
  intros H%Qle_bool_R. now rewrite (as_constant_sound v _ _ C), <- (Q2R_whole 0).
Qed.

Section Evidence.
  Variables (in_scope unsigned : atom -> bool) (hypotheses : list form) (v : valuation).
  Hypothesis signs : forall a, in_scope a = true -> unsigned a = true -> (0 <= v a)%Z.
  Hypothesis hypotheses_hold : Forall (fun h => 0 <= eval_form v h) hypotheses.

  Lemma factor_form_sound x f :
    factor_form in_scope unsigned hypotheses x = Some f -> 0 <= eval_form v f.
  Proof.
    destruct x as [n|a|g|base e|base e]; cbn [factor_form].
    - intros H%nth_error_In. revert f H. now apply Forall_forall.
    - destruct (in_scope a && unsigned a) eqn:E; intros [= <-]. apply andb_prop in E as [? ?].
      rewrite eval_fatom. auto using IZR_le.
    - destruct is_form; intros [= <-]. rewrite eval_ftimes. apply Rle_0_sqr.
    - destruct is_form; [|discriminate]. intros (P & n & _ & ->)%(eval_fexponential v).
      now apply powerRZ_le.
    - destruct is_form, (fexponential base e) eqn:E; intros [= <-].
      apply (eval_fexponential v) in E as (P & n & N & E). autorewrite with forms.
      rewrite N, E, Q2R_minus, Q2R_whole. pose proof (bernoulli _ n P). lra.
  Qed.

  Lemma product_form_sound xs f :
    product_form in_scope unsigned hypotheses xs = Some f -> 0 <= eval_form v f.
  Proof.
    revert f; induction xs as [|x xs IH]; intro f; [discriminate|]. cbn [product_form].
    destruct xs as [|y xs]; [apply factor_form_sound|].
    destruct factor_form eqn:X, (product_form _ _ _ (y :: xs)); intros [= <-].
    rewrite eval_ftimes. apply Rmult_le_pos; eauto using factor_form_sound.
  Qed.

  Lemma evidence_form_sound e f :
    evidence_form in_scope unsigned hypotheses e = Some f -> 0 <= eval_form v f.
  Proof.
    revert f; induction e as [|[c xs] e IH]; intro f; simpl; [intros [= <-]; simpl; lra|].
    destruct Qpositive eqn:C; [|discriminate]. destruct product_form eqn:P; [|discriminate].
    destruct evidence_form; intros [= <-].
    apply Qpositive_R in C. apply product_form_sound in P. specialize (IH _ eq_refl).
    autorewrite with forms. nra.
  Qed.

  Theorem show_form_sound goal supply rest :
    show_form in_scope unsigned hypotheses goal supply = Some rest -> 0 <= eval_form v goal.
  Proof.
    unfold show_form. destruct (plainly_holds goal) eqn:G; [auto using plainly_holds_sound|].
    destruct supply as [|e supply]; [discriminate|].
    destruct evidence_form eqn:E; [|discriminate]. apply evidence_form_sound in E.
    destruct (plainly_holds (fminus _ _)) eqn:D; [|discriminate].
    apply (plainly_holds_sound v) in D. rewrite eval_fminus in D. lra.
  Qed.
End Evidence.
