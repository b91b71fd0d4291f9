(** What the accounts of a mean layer say of each position: they are bounds, so each node has an
    amount that is not negative; and a live call with no jump above it stays live. *)

From Coq Require Import List Reals Lra.
From Mast Require Import Spec Lists Forms Certificate Trees FiniteSums TreeSemantics Positions.
From Mast Require Import Demands DemandFacts Accounts Shares Bounds Layers LiveCalls Gauge.
Import ListNotations.
Local Open Scope R_scope.

(** A mean layer that passes its check. *)
Class mean_layer {Val Note : Type} {M : model Val Note} (T : trees Val Note) := {
  own : nat -> option (state Val Note);
  bounds : list account;
  live : nat -> list nat;
  given : list account;
  own_states : are_states own;
  true_bounds : Forall (true_bound table) bounds;
  checked : met (check_mean measure_form own bounds live given) []
}.

Section MeanAccounts.
  Context {Val Note : Type} {M : model Val Note} {T : trees Val Note} {Layer : mean_layer T}.
  Implicit Type x : position Val Note.

  Definition layer := with_states given.
  Definition staying := live_at own (live_after live (map_parts (below_no_jump own live) layer)).

  Lemma layer_member id it : lookup layer id = Some it -> account_state it = id /\ In it given.
  Proof. now intros (? & [= <- <-] & ?)%lookup_In%in_map_iff. Qed.

  Let layer_keys id it (L : lookup layer id = Some it) := proj1 (layer_member id it L).

  Lemma layer_bounds its : may_use bounds layer its -> true_bound table its.
  Proof.
    assert (Used : forall its, may_use bounds layer its -> true_bound table its \/ In its given).
    { intros ? [|[? []%layer_member]]; auto. left. now apply (proj1 (Forall_forall _ _) true_bounds). }
    intros [|]%Used; auto.
    apply (accounts_bound own bounds layer own_states layer_keys given (fun it => live (account_state it)));
      auto; apply checked.
  Qed.

  Lemma layer_own {id it} : lookup layer id = Some it -> exists s, own id = Some s.
  Proof.
    intros [<- I]%layer_member. destruct checked as (_ & _ & Ends & _).
    apply (ends_nonneg own own_states _ (met_for_each Ends _ I)).
  Qed.

  Lemma layer_counts {id it} r : lookup layer id = Some it -> counted it r = 0.
  Proof.
    intros [_ I]%layer_member. destruct checked as (_ & Rates & _).
    apply (met_for_each Rates), met_required in I. unfold counted. now destruct account_counts.
  Qed.

  (** The node is in a state of the layer, and passes with these amounts. *)
  Definition held (it : account) x (handed before : R) : Prop :=
    reachable x /\ lookup layer (state_id x) = Some it /\
    audited bounds layer it (live (state_id x)) x handed before.

  Lemma held_root {id it arguments} : lookup layer id = Some it -> activation table id arguments ->
    held it (root_of id arguments) (eval_at arguments (account_start it))
      (eval_at arguments (account_start it)).
  Proof.
    intros L A. split; [now apply reach_root|split; auto]. destruct (layer_member _ _ L) as [<- I].
    destruct checked as (_ & _ & _ & Trees).
    apply (audited_root own _ _ own_states _ _ _ (met_for_each Trees _ I) A).
  Qed.

  Lemma held_step {it x handed before} : held it x handed before -> is_return (node_at x) = false ->
    exists share, (forall fuel, onward fuel x share <= amount_at it x handed) /\
      delegates layer (live (state_id x)) x share (amount_at it x handed) /\
      forall o, goes_by x o ->
        held it (next x o) (share o) (if is_live (live (state_id x))
          (node_at x) then share o else amount_at it x handed).
  Proof.
    intros (X & L & A) Ret.
    destruct (audited_step _ _ layer_keys _ _ X A Ret) as (share & Fair & Delegates & Next).
    rewrite (layer_counts _ L), Rminus_0_r in *. exists share. repeat split; auto using reach_next.
    intro fuel. specialize (Fair fuel (fun its U => proj2 (layer_bounds its U) fuel)).
    rewrite (layer_counts _ L) in Fair. lra.
  Qed.

  Lemma held_everywhere {it x} :
    reachable x -> lookup layer (state_id x) = Some it -> exists handed before, held it x handed before.
  Proof.
    induction 1 as [id arguments A|x o X IH O]; intro L; [do 2 eexists; now apply held_root|].
    destruct (IH L) as (? & ? & H). destruct (held_step H (proj1 O)) as (share & _ & _ & Next). eauto.
  Qed.

  Lemma held_bound fuel {it x handed before} : held it x handed before ->
    0 <= result fuel x (back_at it x) <= amount_at it x handed.
  Proof.
    intros (X & L & A). split.
    - apply (expect_nonneg (proj1 (result_subdistribution fuel X))). intro o.
      pose proof (reachable_activation X) as Act.
      unfold returns_of. rewrite <- (layer_keys _ _ L) in *. apply layer_bounds; auto. right; eauto.
    - pose proof (audited_bound _ _ layer_keys _ _ fuel (fun its U =>
        proj2 (layer_bounds its U) fuel) x X _ _ A) as B.
      rewrite (layer_counts _ L) in B. lra.
  Qed.

  Lemma held_amount {it x handed before} : held it x handed before ->
    0 <= amount_at it x handed <= handed /\ (jumps it (node_at x) = true ->
    apart before (amount_at it x handed)).
  Proof.
    intro H. pose proof (held_bound 0 H). destruct H as (_ & _ & []%audited_amount). split; [lra|auto].
  Qed.

  (** No jump stands above the node. *)
  Definition exposed x : Prop :=
    forall it, lookup layer (state_id x) = Some it ->
      incl (uncut it (live (state_id x)) (node_at x)) (below_no_jump own live (state_id x) it).

  Lemma exposed_root id arguments : exposed (root_of id arguments).
  Proof.
    intros it [s E]%layer_own. unfold below_no_jump. simpl in *. rewrite E, (own_states _ _ E). apply incl_refl.
  Qed.

  Lemma exposed_step {it x} :
    reachable x -> lookup layer (state_id x) = Some it -> exposed x -> jumps it (node_at x) = false ->
    (is_live (live (state_id x)) (node_at x) = true -> staying x = true) /\
    forall o, goes_by x o -> exposed (next x o).
  Proof.
    intros X L Exposed Jump. specialize (Exposed _ L). set (sites := live (state_id x)) in *.
    assert (Unfold : forall p : point Val Note, uncut it sites p =
      if jumps it p then []
      else (if is_live sites p then [site p] else []) ++ flat_map (uncut it sites) (children p))
      by now destruct p.
    rewrite Unfold, Jump in Exposed. split.
    - intro Live. destruct (layer_own L) as [s E]. unfold staying. rewrite (live_in_part _ _ _ L E).
      rewrite Live in Exposed. destruct (is_live_kind _ _ Live) as (? & ? & K). unfold is_live. rewrite K.
      apply is_among_In, Exposed. now left.
    - intros o O it' L' n N. change (state_id (next x o)) with (state_id x) in *. rewrite L in L'.
      injection L' as <-. apply Exposed, in_or_app. right. apply in_flat_map. eauto using next_among.
  Qed.
End MeanAccounts.
