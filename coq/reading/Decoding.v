(** The symbolic parts of a certificate, from its bytes. It follows cert-format/src/symbolic.rs.
    Nothing here needs trust. *)

From Coq Require Import List ZArith String.
From Mast Require Import Spec Forms Certificate Items Cbor.
Import ListNotations.
Local Open Scope string_scope.

Definition a_given_sort : reader given_sort := variant [
  ("Nat", just GNat);
  ("Int", just GInt);
  ("Data", tuple (into GData <*> natural <*> list_of natural));
  ("Arrow", tuple (into GArrow <*> natural <*> natural));
  ("Variable", as_a GVariable natural);
  ("Closures", as_a GClosures (list_of (pair_of natural (list_of (optional natural)))))].

Definition an_atom : reader atom := pair_of natural (optional natural).
Definition a_measure : reader given_measure := pair_of natural (list_of (pair_of whole (list_of an_atom))).
Definition a_power : reader power := tuple (into Power <*> an_atom <*> natural <*> rational).
Definition a_form : reader form := list_of (pair_of (list_of a_power) rational).
Definition forms := list_of a_form.

Definition a_factor : reader factor := variant [
  ("Hypothesis", as_a FHypothesis natural);
  ("Atom", as_a FAtom an_atom);
  ("Square", as_a FSquare a_form);
  ("Exponential", tuple (into FExponential <*> rational <*> a_form));
  ("Bernoulli", tuple (into FBernoulli <*> rational <*> a_form))].

Definition some_evidence : reader evidence := list_of (pair_of rational (list_of a_factor)).

Definition a_value : reader given_value := list_of (variant [
  ("Number", as_a PieceNumber a_form);
  ("Unknown", as_a PieceUnknown natural);
  ("Construct", as_a PieceConstruct natural);
  ("Closure", as_a PieceClosure natural)]).

Definition a_citation : reader citation := pair_of natural (list_of a_value).

Definition a_branch : reader branch := variant [
  ("Return", tuple (into BReturn <*> natural <*> list_of a_value));
  ("Coin", just BCoin);
  ("Draw", as_a BDraw forms);
  ("Split", as_a BSplit a_form);
  ("Open", as_a BOpen natural);
  ("Divide", tuple (into BDivide <*> boolean <*> optional a_form));
  ("Forget", tuple (into BForget <*> a_value <*> natural <*> a_citation));
  ("Call", as_a BCall a_citation);
  ("Apply", as_a BApply a_value);
  ("Absurd", just BAbsurd)].

Definition a_node : reader node := tuple (into Build_node <*> natural <*> list_of boolean <*> a_branch).
Definition a_case : reader given_case := tuple (into Build_given_case <*> list_of natural <*> a_value <*> forms).

Definition a_state : reader given_state :=
  tuple (into Build_given_state <*> natural <*> list_of natural <*> list_of (pair_of natural a_value)
           <*> forms <*> list_of a_case <*> list_of a_node).

Definition a_jump : reader jump := variant [("No", just NoJump); ("Up", just JumpUp); ("Down", just JumpDown)].

Definition a_detail : reader detail := variant [
  ("Plain", just DPlain);
  ("Sums", as_a DSums forms);
  ("Call", tuple (into DCall <*> a_form <*> list_of (pair_of natural a_form)))].

Definition an_entry : reader entry := tuple (into Build_entry <*> optional a_form <*> a_jump <*> a_detail).

Definition an_account : reader account :=
  tuple (into Build_account <*> natural <*> boolean <*> a_form <*> forms <*> list_of an_entry).

Definition some_luck : reader luck := variant [
  ("All", just LAll);
  ("Arm", as_a LArm natural);
  ("Range", tuple (into LRange <*> natural <*> a_form <*> a_form));
  ("Lemma", as_a LLemma natural);
  ("Escape", as_a LEscape natural);
  ("Split", as_a LSplit a_form);
  ("Absurd", just LAbsurd)].

Definition a_chance : reader chance :=
  tuple (into Build_chance <*> natural <*> forms <*> list_of boolean <*> a_form <*> list_of some_luck).

Definition a_layer : reader layer := variant [
  ("Sure", as_a SureLayer (list_of (triple_of natural a_form (list_of boolean))));
  ("Mean", as_a MeanLayer (list_of an_account));
  ("Retry", tuple (into RetryLayer <*> list_of (triple_of natural a_form natural) <*> list_of a_chance))].

Definition a_component : reader component :=
  tuple (into Build_component <*> list_of a_state <*> list_of an_account <*> list_of a_chance
           <*> list_of a_layer).

Definition a_root : reader root := tuple (into Build_root <*> natural <*> a_citation <*> optional natural).

Definition a_part : reader part :=
  tuple (into Build_part <*> list_of a_given_sort <*> list_of a_measure <*> list_of a_component
           <*> list_of a_root <*> list_of some_evidence).

(** The digest, and the symbolic parts. Format 1 has none. Proofs by typing are passed over. *)
Definition decode (bytes : string) : option (string * list part) :=
  match cbor bytes with
  | Some (IList (IText magic :: IInteger version :: IText digest :: _ :: _ :: _ :: _ :: rest)) =>
      match magic =? "MAST", version, rest with
      | true, 1%Z, [] => Some (digest, [])
      | true, 2%Z, [parts] => as_a (pair digest) (list_of a_part) parts
      | _, _, _ => None
      end
  | _ => None
  end.
