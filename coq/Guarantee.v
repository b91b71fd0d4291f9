(** * What a run of [mast-recheck] shows

    [judge] is the function that is extracted. This is the theorem whose assumptions
    scripts/check-proofs compares with assumptions.txt. *)

From Coq Require Import List.
From Mast Require Import Spec Lowered Verdict Lists Passing Totality Soundness.

(** Each claim of the printed program holds. And none is empty for want of a [totality]: there is
    one, whatever code follows the program and whatever sets the sort variables stand for. *)
Theorem guarantee printed certificate :
  judge printed certificate = Verified ->
  exists it claims,
    read_lowered printed = Some it /\ lowered_claims it = map Some claims /\
    Forall (holds (lowered_program it)) claims /\
    forall more_terms more_functions sets, exists total,
      totality (with_code (lowered_program it) more_terms more_functions) total /\
      forall n v, total (SVariable n) v <-> sets n v.
Proof.
  unfold judge. intro H. destruct read_lowered as [it|] eqn:Read; [|discriminate].
  destruct Decoding.decode as [[digest parts]|]; [|discriminate]. destruct String.eqb; [|discriminate].
  destruct map_option as [claims|] eqn:Claims; [|discriminate].
  destruct Checker.accepts eqn:Accepts; [|discriminate]. exists it, claims. repeat split.
  - apply map_option_Forall2 in Claims. clear - Claims. induction Claims; simpl; congruence.
  - eauto using soundness.
  - intros. apply totality_exists. unfold read_lowered in Read. succeeded. assumption.
Qed.
