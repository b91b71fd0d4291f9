(** The CBOR that certificates use, a byte at a time. Nothing here needs trust: the theorem holds of
    whatever is read. Unlike cert-format/src/encoding.rs, it lets a number be longer than it need be. *)

From Coq Require Import List ZArith String Ascii.
From Mast Require Import Spec Items.
Import ListNotations.
Local Open Scope N_scope.

(** A list or a map, how many items it still lacks, and those that it has, the latest first. *)
Inductive unfinished := Unfinished (close : list item -> item) (lacking : N) (reversed : list item).

Inductive position :=
| AtHead
| InArgument (major bytes_left so_far : N)
| InText (bytes_left : N) (reversed : list ascii).

Fixpoint add_item (it : item) (stack : list unfinished) : list unfinished :=
  match stack with
  | [] => []
  | Unfinished close 1 items :: outer => add_item (close (rev' (it :: items))) outer
  | Unfinished close lacking items :: outer => Unfinished close (lacking - 1) (it :: items) :: outer
  end.

Definition after_head (major argument : N) (stack : list unfinished) : option (position * list unfinished) :=
  let finished it := Some (AtHead, add_item it stack) in
  match major, argument with
  | 0, n => finished (IInteger (Z.of_N n))
  | 1, n => finished (IInteger (-1 - Z.of_N n))
  | 3, 0 => finished (IText EmptyString)
  | 3, n => Some (InText n [], stack)
  | 4, 0 => finished (IList [])
  | 4, n => Some (AtHead, Unfinished IList n [] :: stack)
  | 5, 1 => Some (AtHead, Unfinished IMap 2 [] :: stack)
  | 7, 20 => finished (IBoolean false)
  | 7, 21 => finished (IBoolean true)
  | 7, 22 => finished INull
  | _, _ => None
  end.

Definition after_byte (here : position) (stack : list unfinished) (c : ascii) :=
  let byte := N_of_ascii c in
  match here with
  | AtHead =>
      let (major, small) := N.div_eucl byte 32 in
      if small <? 24 then after_head major small stack
      else if small <? 28 then Some (InArgument major (2 ^ (small - 24)) 0, stack)
      else None
  | InArgument major 1 n => after_head major (256 * n + byte) stack
  | InArgument major more n => Some (InArgument major (more - 1) (256 * n + byte), stack)
  | InText 1 read => Some (AtHead, add_item (IText (text_of_reversed (c :: read))) stack)
  | InText more read => Some (InText (more - 1) (c :: read), stack)
  end.

Fixpoint cbor_from (here : position) (stack : list unfinished) (bytes : string) : option item :=
  match bytes, here, stack with
  | String c bytes, _, _ => try (here, stack) := after_byte here stack c in cbor_from here stack bytes
  | EmptyString, AtHead, [Unfinished _ _ [it]] => Some it
  | _, _, _ => None
  end.

(** The outermost list has room for a second item, and must end without it. *)
Definition cbor : string -> option item := cbor_from AtHead [Unfinished IList 2 []].
