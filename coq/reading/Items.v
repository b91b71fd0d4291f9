(** What CBOR and JSON have in common, and readers of typed data out of it. *)

From Coq Require Import List ZArith QArith String Ascii DecimalString DecimalZ.
From Mast Require Import Spec.
Import ListNotations.

Inductive item :=
| INull
| IBoolean (b : bool)
| IInteger (n : Z)
| IText (text : string)
| IList (items : list item)
(** Each key stands before its value. *)
| IMap (items : list item).

Definition reader (A : Type) : Type := item -> option A.

Definition text_of_reversed (characters : list ascii) : string :=
  fold_left (fun text c => String c text) characters EmptyString.

Definition decimal (text : string) : option Z := option_map Z.of_int (NilZero.int_of_string text).

Definition boolean : reader bool := fun it => match it with IBoolean b => Some b | _ => None end.
Definition text : reader string := fun it => match it with IText s => Some s | _ => None end.

Definition whole : reader N := fun it =>
  match it with IInteger Z0 => Some N0 | IInteger (Zpos n) => Some (Npos n) | _ => None end.

(** A place or a count. It is unary from here on, so one that no table could reach is refused. *)
Definition natural : reader nat := fun it =>
  try n := whole it in if (n <? 2 ^ 23)%N then Some (N.iter n S O) else None.

Definition integer : reader Z := fun it =>
  match it with IInteger n => Some n | IText digits => decimal digits | _ => None end.

Definition rational : reader Q := fun it =>
  match it, option_map inject_Z (integer it) with
  | IText s, None =>
      try slash := index 0 "/" s in
      match decimal (substring 0 slash s), decimal (substring (S slash) (length s) s) with
      | Some top, Some (Zpos bottom) => Some (top # bottom)
      | _, _ => None
      end
  | _, n => n
  end.

Definition list_of {A} (read : reader A) : reader (list A) := fun it =>
  match it with IList items => map_option read items | _ => None end.

Definition optional {A} (read : reader A) : reader (option A) := fun it =>
  match it with INull => Some None | _ => option_map Some (read it) end.

Definition as_a {A B} (build : A -> B) (read : reader A) : reader B := fun it => option_map build (read it).

(** [tuple (into f <*> a <*> b)] reads a list of two items, and hands both to [f]. *)
Definition into {A} (build : A) (reversed : list item) : option A :=
  match reversed with [] => Some build | _ => None end.

Definition and_last {A B} (earlier : list item -> option (A -> B)) (read : reader A) (reversed : list item) :=
  match reversed with
  | last :: others => try build := earlier others in as_a build read last
  | [] => None
  end.

Infix "<*>" := and_last (at level 50, left associativity).

Definition tuple {A} (read : list item -> option A) : reader A := fun it =>
  match it with IList items => read (rev' items) | _ => None end.

Definition pair_of {A B} (first : reader A) (second : reader B) : reader (A * B) :=
  tuple (into pair <*> first <*> second).

Definition triple_of {A B C} (first : reader A) (second : reader B) (third : reader C) : reader (A * B * C) :=
  tuple (into (fun a b c => (a, b, c)) <*> first <*> second <*> third).

(** A variant with no content. *)
Definition just {A} (a : A) : reader A := fun it => match it with INull => Some a | _ => None end.

(** A name alone, or a map from the name to the content. *)
Definition variant {A} (readers : list (string * reader A)) : reader A := fun it =>
  try (name, content) :=
    match it with
    | IText name => Some (name, INull)
    | IMap [IText name; content] => Some (name, content)
    | _ => None
    end in
  try (_, read) := find (fun it => String.eqb (fst it) name) readers in read content.

Fixpoint under_key (name : string) (items : list item) : option item :=
  match items with
  | IText key :: content :: items => if String.eqb key name then Some content else under_key name items
  | _ => None
  end.

Definition field {A} (name : string) (read : reader A) : reader A := fun it =>
  match it with IMap items => try content := under_key name items in read content | _ => None end.
