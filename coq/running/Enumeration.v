(** The runs of a term, listed with rational odds, so that tests can hold Spec.v and
    [mast-verify --lowered] against the evaluator. The checker uses none of this. *)

From Coq Require Import List ZArith QArith Bool String.
From Mast Require Import Spec Lowered.
Import ListNotations.
Local Open Scope nat_scope.

(** A run so far. As in the evaluator, a step is an application or a random choice. *)
Record trail := Trail { trail_odds : Q; trail_calls : nat; steps_left : nat }.

(** With its result, or [None] where there are too many runs to list. *)
Definition listed : Type := trail * option value.

Definition most_runs : Z := 2000.

(** A run that has no step left is not listed. *)
Definition take_step (s : trail) (odds : Q) (calls : nat) (next : trail -> list listed) : list listed :=
  match steps_left s with
  | 0 => []
  | S steps => next (Trail (Qred (trail_odds s * odds)) (trail_calls s + calls) steps)
  end.

Section Enumeration.
  Variable P : program.

  Definition is_too_rare (s : trail) (env : environment) (t : term_id) : bool :=
    let drawn := match nth_error (terms P) t with Some (Uniform n) => number_of P env n | _ => None end in
    let ways := match drawn with Some n => Z.max 1 n | None => 1%Z end in
    Qle_bool (trail_odds s * inject_Z most_runs) (inject_Z ways).

  Definition is_application (t : term_id) : bool :=
    match nth_error (terms P) t with Some (Apply _ _) => true | _ => false end.

  Fixpoint runs (fuel : nat) (env : environment) (t : term_id) (s : trail) : list listed :=
    match fuel with
    | 0 => [(s, None)]
    | S fuel =>
        if is_too_rare s env t then [(s, None)] else
        match action_of P env t with
        | None => []
        | Some (Gives v) => [(s, Some v)]
        | Some (Becomes inner u) =>
            if is_application t then take_step s 1 0 (runs fuel inner u) else runs fuel inner u s
        | Some (CallsNamed inner u) => take_step s 1 1 (runs fuel inner u)
        | Some (Binds x bound body) =>
            let go_on r := match snd r
              with Some v => runs fuel ((x, v) :: env) body (fst r) | None => [r] end in
            flat_map go_on (runs fuel env bound s)
        | Some (Tosses arms) => flat_map (fun arm => take_step s (fst arm) 0 (runs fuel env (snd arm))) arms
        | Some (Draws count) =>
            let odds := (/ inject_Z (Z.of_nat count))%Q in
            flat_map (fun u => take_step s odds 0 (fun s => [(s, Some (VNumber (Z.of_nat u)))])) (seq 0 count)
        end
    end.
End Enumeration.

(** The runs of a closed term that end within so many steps. This is what is extracted. *)
Definition runs_within (printed : string) (t : term_id) (steps : nat) : option (list listed) :=
  try it := read_lowered printed in Some (runs (lowered_program it) nesting_limit [] t (Trail 1 0 steps)).
