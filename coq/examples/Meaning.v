(** The specification says what it should of two programs. No checker has a part in these proofs. *)

From Coq Require Import List ZArith QArith Reals Qreals Lra.
From Mast Require Import Spec Lowered Files Expectations Totality.
Import ListNotations.
Local Open Scope nat_scope.

Definition program_of (printed : String.string) : program :=
  match read_lowered printed with Some it => lowered_program it | None => Build_program [] [] [] [] end.

(** * [loop ()] does not end *)

Definition UNIT : ctor_id := 4.

(** [def loop () = loop ()]. Term 4 is the body of [loop], and term 7 is a call of it. *)
Definition loop : program := {|
  terms := [Name 0; Construct UNIT []; Apply 0 [1]; Var 0; Match 3 [(PConstruct UNIT [], 2)];
            Name 0; Construct UNIT []; Apply 5 [6]];
  functions := [Build_function [] [0] 4; Build_function [] [] 7];
  constructors := constructors (program_of loop_lowered);
  arities := [0; 1; 0]
|}.

Example loop_is_as_lowered : program_of loop_lowered = loop.
Proof. now vm_compute. Qed.

Lemma loop_pays_nothing f fuel :
  forall env t, In (env, t) [([], 7); ([(0, VConstruct UNIT [])], 4); ([(0, VConstruct UNIT [])], 2)] ->
  expect loop 0 fuel env t f = 0%R.
Proof.
  induction fuel as [|fuel IH]; [reflexivity|].
  intros env t [[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]; cbn; rewrite IH; simpl; auto; lra.
Qed.

Example loop_does_not_end : ~ ends loop [] 7.
Proof. intro H. destruct (H 0%R) as [fuel Ended]; [|rewrite loop_pays_nothing in Ended; simpl; auto]; lra. Qed.

(** It runs, and is not merely stuck. *)
Example loop_keeps_calling : expect loop 1 9 [] 7 (fun _ => 0%R) = 5%R.
Proof. cbn. lra. Qed.

(** [@ends loop ()] *)
Definition loop_ends : claim := Build_claim [] 7 [] Ends.

Example a_claim_can_be_false : ~ holds loop loop_ends.
Proof.
  intro H. destruct (totality_exists loop (fun _ _ => True)) as (total & Totality & _); [now vm_compute|].
  apply loop_does_not_end. apply (H [] [] total []); [|constructor..].
  unfold with_code. now rewrite !app_nil_r.
Qed.

(** * [main] of tour.mast has the law that the evaluator gives it *)

Definition tour : program := Eval vm_compute in program_of tour_lowered.
Definition tour_main : term_id := Eval vm_compute in nth 1 (map fn_body (functions tour)) 0.

(** A test compares this line with what [mast-prove run --exact] prints. *)
Definition tour_law : list (Z * Q) := [(0%Z, 1#18); (1%Z, 7#12); (2%Z, 1#9); (3%Z, 1#12); (7%Z, 1#6)].

Example tour_has_that_law (f : value -> R) more :
  expect tour 0 (40 + more) [] tour_main f = sum (fun it => Q2R (snd it) * f (VNumber (fst it)))%R tour_law.
Proof. cbv -[Rplus Rmult Rdiv Rinv IZR INR]. simpl INR. lra. Qed.
