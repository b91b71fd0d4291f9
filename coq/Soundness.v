(** * The main theorem: if the checker accepts, each claim holds

    The proof has three parts.
    - terms/: each tree that the checker grows has the expectations of its state's term.
    - trees/: on such trees, bounds are true, and a component whose layers cut every call ends.
    - claims/: a root carries what is known of a state over to its claim.

    terms/Progress.v joins them, one component at a time. *)

From Coq Require Import List Arith Lia.
From Mast Require Import Spec Certificate Sorts Checker Lists Passing Model Progress.
Import ListNotations.

Lemma check_part_sound P claims it r c :
  check_part P claims it = true -> In r (part_roots it) -> nth_error claims (root_claim r) = Some c ->
  holds P c.
Proof.
  unfold check_part. intros H Root Claim more_terms more_functions total arguments Totality.
  destruct read_context as [G|] eqn:Context; [|discriminate].
  destruct check_rules as [[u obligations]|] eqn:Rules; [|discriminate]. apply discharge_shown in H.
  unfold read_context in Context. succeeded.
  match type of H with Forall (shown ?G) _ =>
    pose (W := Build_setting G (with_code P more_terms more_functions) total
                 (nth_error_extend _ _) (nth_error_extend _ _) eq_refl Totality ltac:(assumption))
  end.
  apply (@check_rules_sound W claims it r c u); auto. now exists obligations.
Qed.

Theorem soundness P claims parts : accepts P claims parts = true -> Forall (holds P) claims.
Proof.
  intros [Parts Rooted]%andb_prop. rewrite forallb_forall in Parts, Rooted.
  apply Forall_forall. intros c [n Claim]%In_nth_error.
  assert (In n (map root_claim (flat_map part_roots parts)))
    as (r & <- & (it & Part & Root)%in_flat_map)%in_map_iff.
  { apply (count_occ_In Nat.eq_dec). assert (n < length claims) by (apply nth_error_Some; congruence).
    specialize (Rooted n ltac:(apply in_seq; lia)). apply Nat.eqb_eq in Rooted. lia. }
  eauto using check_part_sound.
Qed.
