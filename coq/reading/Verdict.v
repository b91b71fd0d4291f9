(** From the two files to a verdict. This is what is extracted. *)

From Coq Require Import List String.
From Mast Require Import Spec Checker Lowered Decoding.

Inductive verdict := Verified | NotLowered | Damaged | Stale | BeyondTheRules | Rejected.

Definition judge (printed certificate : string) : verdict :=
  match read_lowered printed, decode certificate with
  | None, _ => NotLowered
  | _, None => Damaged
  | Some it, Some (digest, parts) =>
      match String.eqb digest (lowered_digest it), map_option (fun c => c) (lowered_claims it) with
      | false, _ => Stale
      | _, None => BeyondTheRules
      | _, Some claims => if accepts (lowered_program it) claims parts then Verified else Rejected
      end
  end.
