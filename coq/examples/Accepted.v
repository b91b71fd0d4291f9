(** The checker accepts certificates that [mast-prove] wrote, so the theorem has something to say. *)

From Coq Require Import List ZArith QArith Reals.
From Mast Require Import Spec Checker Lowered Verdict Expectations Soundness Guarantee Files Meaning.
Import ListNotations.
Local Open Scope nat_scope.

Example walk_is_verified : judge walk_lowered walk_certificate = Verified.
Proof. now vm_compute. Qed.

Example loop_is_verified : judge loop_lowered loop_certificate = Verified.
Proof. now vm_compute. Qed.

Example tree_is_verified : judge tree_lowered tree_certificate = Verified.
Proof. now vm_compute. Qed.

(** [def walk n = match n { 0 -> 0 | S m -> walk m (+) walk (m + 2) }]. Term 10 is its body. *)
Definition walk : program := {|
  terms := [Var 0; Numeral 0; Name 0; Var 1; Apply 2 [3]; Name 0; Var 1; Succ 6 2; Apply 5 [7];
            Choice [(1#2, 4); (1#2, 8)]; Match 0 [(PNumeral 0, 1); (PSucc (PBind 1), 9)]];
  functions := [Build_function [] [0] 10];
  constructors := constructors (program_of walk_lowered);
  arities := [0; 1]
|}.

Example walk_is_as_lowered : program_of walk_lowered = walk.
Proof. now vm_compute. Qed.

Definition parts_in (certificate : String.string) :=
  match Decoding.decode certificate with Some (_, parts) => parts | None => [] end.

Example the_fair_walk_ends n : (0 <= n)%Z -> ends walk [(0, VNumber n)] 10.
Proof.
  intro Natural. destruct (Totality.totality_exists walk (fun _ _ => True)) as (total & Totality & _); [now vm_compute|].
  assert (holds walk (Build_claim [(0, SNat)] 10 [] (Total SNat))) as Holds.
  { eapply Forall_inv, (soundness _ [_] (parts_in walk_certificate)). now vm_compute. }
  eapply returns_in_weaken; [apply (Holds [] [] total [VNumber n] Totality)|trivial]; repeat constructor.
  apply (total_nat _ _ Totality). eauto.
Qed.

Example no_certificate_shows_that_loop_ends parts : accepts loop [loop_ends] parts = false.
Proof.
  destruct accepts eqn:Accepted; [|reflexivity]. now apply soundness, Forall_inv, a_claim_can_be_false in Accepted.
Qed.
