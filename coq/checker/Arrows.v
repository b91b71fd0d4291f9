(** The one rule on data declarations without which "total" would have no meaning. The front end
    enforces it, and the second checker tests it again. *)

From Coq Require Import List Arith.
From Mast Require Import Spec.

Fixpoint arrow_depth (s : sort) : nat :=
  match s with
  | SData _ arguments => list_max (map arrow_depth arguments)
  | SArrow from to => S (Nat.max (arrow_depth from) (arrow_depth to))
  | SClosures lambdas =>
      let of_kept kept := match kept with Some s => arrow_depth s | None => 0 end in
      S (list_max (map (fun it => list_max (map of_kept (snd it))) lambdas))
  | _ => 0
  end.

(** No field mentions a function type, though a parameter may stand for one. *)
Definition has_plain_fields (P : program) : bool :=
  forallb (fun c => forallb (fun field => arrow_depth field =? 0) (ctor_fields c)) (constructors P).
