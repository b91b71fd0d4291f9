(** Where a run stands, and what it is worth from there.

    [Spec.expect] nests, where the symbolic machine keeps a stack. The bridge is one equation: with
    one more unit of fuel for the term in focus, a position is worth exactly the price of its next
    step, plus the mean worth of where that step leads. *)

From Coq Require Import List ZArith Reals Lia Lra.
From Mast Require Import Spec FiniteSums Expectations.
Import ListNotations.
Local Open Scope R_scope.

Inductive current := Running (env : environment) (t : term_id) | Done (v : value).

(** The [let]s that wait, innermost first: a variable, a body and its environment. *)
Definition stack : Type := list (var * term_id * environment).

Definition position : Type := current * stack.

Section Worth.
  Variable P : program.

  Fixpoint resume (price : R) (fuel : nat) (waiting : stack) (f : value -> R) : value -> R :=
    match waiting with
    | [] => f
    | (x, body, env) :: waiting => fun v => expect P price fuel ((x,
      v) :: env) body (resume price fuel waiting f)
    end.

  (** Until the run has [moved], the term in focus has one more unit of fuel. *)
  Definition worth (moved : bool) (price : R) (fuel : nat) (f : value -> R) (c : position) : R :=
    match fst c with
    | Running env t => expect P price (if moved then fuel else S fuel) env t (resume price fuel (snd c) f)
    | Done v => resume price fuel (snd c) f v
    end.

  (** The next step makes so many calls of named functions, and leads on by this law. *)
  Definition acts (c : position) (calls : nat) (law : expectation position) : Prop :=
    forall price fuel f, worth false price fuel f c = price * INR calls + law (worth true price fuel f).

  Definition steps_to (c : position) (calls : nat) (next : position) : Prop := acts c calls (fun f => f next).

  (** So many steps, none of them random, make so many calls. *)
  Inductive runs_to : nat -> position -> nat -> position -> Prop :=
  | no_step c : runs_to 0 c 0 c
  | one_step count c first next rest last :
      steps_to c first next -> runs_to count next rest last -> runs_to (S count) c (first + rest) last.

  Lemma resume_paid price fuel waiting f : 0 <= price -> paid f -> paid (resume price fuel waiting f).
  Proof. intros ? F. induction waiting as [|[[] ?]]; auto. intro. now apply expect_paid. Qed.

  Lemma resume_rising price n m waiting f v :
    0 <= price -> paid f -> (n <= m)%nat -> resume price n waiting f v <= resume price m waiting f v.
  Proof.
    intros ? F L. revert v. induction waiting as [|[[] ?]]; intro v; simpl; [lra|].
    apply expect_rising; auto using resume_paid.
  Qed.

  Lemma worth_rising (a b : bool) price n m f c : 0 <= price -> paid f -> (n <= m)%nat ->
    ((if a then n else S n) <= (if b then m else S m))%nat -> worth a price n f c <= worth b price m f c.
  Proof.
    intros. unfold worth. destruct (fst c); [apply expect_rising|]; auto using resume_paid, resume_rising.
  Qed.

  Lemma worth_unmoved moved price fuel f c :
    0 <= price -> paid f -> worth moved price fuel f c <= worth false price fuel f c.
  Proof. intros. apply worth_rising; auto. destruct moved; lia. Qed.

  Lemma worth_with_more price fuel f c :
    0 <= price -> paid f -> worth false price fuel f c <= worth true price (S fuel) f c.
  Proof. intros. apply worth_rising; auto. Qed.

  Lemma runs_to_upper price fuel f count c calls last : 0 <= price -> paid f -> runs_to count c calls last ->
    forall moved,
      worth moved price fuel f c <= price * INR calls + worth (moved || (0 <? count)%nat) price fuel f last.
  Proof.
    intros Price F. induction 1 as [|? c ? ? ? ? Step _ IH]; intro moved.
    - rewrite Bool.orb_false_r. simpl. lra.
    - rewrite Bool.orb_true_r, plus_INR. specialize (IH true). simpl in IH.
      pose proof (worth_unmoved moved price fuel f c Price F) as L. rewrite Step in L. lra.
  Qed.

  Lemma runs_to_lower f count c calls last : paid f -> runs_to count c calls last ->
    forall fuel, worth true 0 fuel f last <= worth true 0 (count + fuel) f c.
  Proof.
    intro F. induction 1 as [|count c ? ? ? ? Step _ IH]; intro fuel; simpl; [lra|].
    pose proof (worth_with_more 0 (count + fuel) f c (Rle_refl 0) F) as L. rewrite Step in L.
    specialize (IH fuel). lra.
  Qed.

  (** * The steps *)

  Lemma resumes v x body env waiting :
    steps_to (Done v, (x, body, env) :: waiting) 0 (Running ((x, v) :: env) body, waiting).
  Proof. intros price fuel f. unfold worth. simpl. ring. Qed.

  (** Where an action leads, if it has one outcome. *)
  Definition sure_outcome (env : environment) (waiting : stack) (a : action) : option (nat * position) :=
    match a with
    | Gives v => Some (0%nat, (Done v, waiting))
    | Becomes inner t => Some (0%nat, (Running inner t, waiting))
    | CallsNamed inner t => Some (1%nat, (Running inner t, waiting))
    | Binds x bound body => Some (0%nat, (Running env bound, (x, body, env) :: waiting))
    | Draws 1 => Some (0%nat, (Done (VNumber 0), waiting))
    | _ => None
    end.

  Lemma action_steps_to env t waiting a calls next :
    action_of P env t = Some a -> sure_outcome env waiting a = Some (calls, next) ->
    steps_to (Running env t, waiting) calls next.
  Proof.
    intros A O price fuel f. unfold worth. simpl. rewrite A.
    destruct a as [| | | | |[|[|]]]; try discriminate; injection O as <- <-; simpl; field.
  Qed.
End Worth.
