(** Forms: polynomials with rational coefficients in atoms [x] and exponentials [r^x], and the
    evidence that shows one not to be negative. This file computes; FormFacts.v proves.
    It follows cert-format/src/form.rs and checker/src/symbolic/logic.rs. *)

From Coq Require Import List ZArith QArith Qreals Reals Bool.
Import ListNotations.

(** An unknown number, or a measure of an unknown. *)
Definition atom : Type := nat * option nat.

(** [atom^degree * base^atom] *)
Record power := Power { power_atom : atom; power_degree : nat; power_base : Q }.

Definition monomial := list power.
Definition form := list (monomial * Q).

(** * Meaning *)

Definition valuation := atom -> Z.

Definition eval_power (v : valuation) (p : power) : R :=
  (IZR (v (power_atom p)) ^ power_degree p * powerRZ (Q2R (power_base p)) (v (power_atom p)))%R.

Fixpoint eval_monomial (v : valuation) (m : monomial) : R :=
  match m with [] => 1 | p :: m => eval_power v p * eval_monomial v m end%R.

Fixpoint eval_form (v : valuation) (f : form) : R :=
  match f with [] => 0 | (m, c) :: f => Q2R c * eval_monomial v m + eval_form v f end%R.

(** * Order *)

Definition then_compare (first second : comparison) := match first with Eq => second | _ => first end.

Definition compare_atom (a b : atom) : comparison :=
  then_compare (Nat.compare (fst a) (fst b))
    match snd a, snd b with
    | None, None => Eq
    | None, Some _ => Lt
    | Some _, None => Gt
    | Some m, Some n => Nat.compare m n
    end.

Definition compare_power (p q : power) : comparison :=
  then_compare (compare_atom (power_atom p) (power_atom q))
    (then_compare (Nat.compare (power_degree p) (power_degree q))
       (Qcompare (power_base p) (power_base q))).

Fixpoint compare_monomial (a b : monomial) : comparison :=
  match a, b with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | p :: a, q :: b => match compare_power p q with Eq => compare_monomial a b | c => c end
  end.

Definition is_eq (c : comparison) := match c with Eq => true | _ => false end.
Definition is_lt (c : comparison) := match c with Lt => true | _ => false end.
Definition atom_eqb (a b : atom) := is_eq (compare_atom a b).
Definition Qpositive (q : Q) : bool := (0 <? Qnum q)%Z.
Definition Qzero (q : Q) : bool := (Qnum q =? 0)%Z.

Fixpoint form_eqb (f g : form) : bool :=
  match f, g with
  | [], [] => true
  | (a, c) :: f, (b, d) :: g => is_eq (compare_monomial a b) && Qeq_bool c d && form_eqb f g
  | _, _ => false
  end.

(** * Arithmetic. Normal forms give normal forms, but no proof depends on that. *)

Definition is_trivial (p : power) := (power_degree p =? 0)%nat && Qeq_bool (power_base p) 1.
Definition cons_power (p : power) (m : monomial) := if is_trivial p then m else p :: m.

Fixpoint insert_power (p : power) (m : monomial) : monomial :=
  match m with
  | [] => cons_power p []
  | q :: rest =>
      match compare_atom (power_atom p) (power_atom q) with
      | Lt => cons_power p m
      | Eq => cons_power (Power (power_atom p) (power_degree p + power_degree q)
                            (Qred (power_base p * power_base q))) rest
      | Gt => q :: insert_power p rest
      end
  end.

Definition multiply (a b : monomial) : monomial := fold_right insert_power b a.

Definition cons_term (m : monomial) (c : Q) (f : form) : form := if Qzero c then f else (m, c) :: f.

Definition fzero : form := [].
Definition fconst (c : Q) : form := cons_term [] (Qred c) [].
Definition fint (n : Z) : form := fconst (inject_Z n).
Definition fatom (a : atom) : form := [([Power a 1 1], 1)].

Fixpoint fplus (f : form) : form -> form :=
  match f with
  | [] => fun g => g
  | (a, c) :: f' =>
      fix with_f (g : form) : form :=
        match g with
        | [] => f
        | (b, d) :: g' =>
            match compare_monomial a b with
            | Lt => (a, c) :: fplus f' g
            | Eq => cons_term a (Qred (c + d)) (fplus f' g')
            | Gt => (b, d) :: with_f g'
            end
        end
  end.

Definition fscale (k : Q) (f : form) : form :=
  if Qzero k then [] else map (fun t => (fst t, Qred (k * snd t))) f.

Definition fsum (fs : list form) : form := fold_right fplus fzero fs.

(** The sum of [k * f]. *)
Definition fcombination (parts : list (Q * form)) : form :=
  fsum (map (fun part => fscale (fst part) (snd part)) parts).

Definition fminus (f g : form) : form := fplus f (fscale (-1) g).
Definition foffset (f : form) (n : Z) : form := fplus f (fint n).

(** [-f - 1], which for an integer form is [>= 0] exactly when [f] is not. *)
Definition fopposite (f : form) : form := fminus (fint (-1)) f.

Definition ftimes_term (a : monomial) (c : Q) (g : form) : form :=
  fsum (map (fun t => cons_term (multiply a (fst t)) (Qred (c * snd t)) []) g).

Definition ftimes (f g : form) : form := fsum (map (fun t => ftimes_term (fst t) (snd t) g) f).

Fixpoint fpower (f : form) (degree : nat) : form :=
  match degree with O => fint 1 | S degree => ftimes f (fpower f degree) end.

Definition as_constant (f : form) : option Q :=
  match f with [] => Some 0 | [([], c)] => Some c | _ => None end.

Definition as_integer (q : Q) : option Z :=
  let q := Qred q in match Qden q with xH => Some (Qnum q) | _ => None end.

Definition is_integer (f : form) : bool :=
  forallb (fun t => (if as_integer (snd t) then true else false)
                    && forallb (fun p => Qeq_bool (power_base p) 1) (fst t)) f.

(** [base^(c * m)], if [c] is an integer and [m] is 1 or an atom. *)
Definition exponential_term (base : Q) (m : monomial) (c : Q) : option form :=
  match as_integer c, m with
  | Some n, [] => Some (fconst (Qpower base n))
  | Some n, [Power a 1 r] =>
      if Qeq_bool r 1 then Some [(cons_power (Power a 0 (Qred (Qpower base n))) [], 1)] else None
  | _, _ => None
  end.

(** [base^f], if the base is positive and [f] is a linear integer form. *)
Fixpoint fexponential (base : Q) (f : form) : option form :=
  match f with
  | [] => if Qpositive base then Some (fint 1) else None
  | (m, c) :: f =>
      match exponential_term base m c, fexponential base f with
      | Some first, Some rest => Some (ftimes first rest)
      | _, _ => None
      end
  end.

Section Substitution.
  Variable image : atom -> option form.

  Definition substitute_power (p : power) : option form :=
    match image (power_atom p) with
    | None => None
    | Some g =>
        if Qeq_bool (power_base p) 1 then Some (fpower g (power_degree p))
        else option_map (ftimes (fpower g (power_degree p))) (fexponential (power_base p) g)
    end.

  Fixpoint substitute_monomial (m : monomial) : option form :=
    match m with
    | [] => Some (fint 1)
    | p :: m =>
        match substitute_power p, substitute_monomial m with
        | Some first, Some rest => Some (ftimes first rest)
        | _, _ => None
        end
    end.

  (** Puts a form for each atom, all at once. Fails if an atom has no image, or if an exponent
      would not be a linear integer form. *)
  Fixpoint fsubstitute (f : form) : option form :=
    match f with
    | [] => Some fzero
    | (m, c) :: f =>
        match substitute_monomial m, fsubstitute f with
        | Some first, Some rest => Some (fplus (fscale c first) rest)
        | _, _ => None
        end
    end.
End Substitution.

(** * Forms that a certificate gives *)

Definition form_atoms (f : form) : list atom := flat_map (fun t => map power_atom (fst t)) f.

Fixpoint is_rising {A} (compare : A -> A -> comparison) (l : list A) : bool :=
  match l with
  | a :: (b :: _) as rest => is_lt (compare a b) && is_rising compare rest
  | _ => true
  end.

Definition is_proper (p : power) : bool :=
  (power_degree p <=? 64)%nat && Qpositive (power_base p) && negb (is_trivial p).

Definition is_normal (f : form) : bool :=
  is_rising compare_monomial (map fst f)
  && forallb (fun t => negb (Qzero (snd t)) && is_rising compare_atom (map power_atom (fst t))
                       && forallb is_proper (fst t)) f.

(** [in_scope] says which atoms may be mentioned. *)
Definition is_form (in_scope : atom -> bool) (f : form) : bool :=
  is_normal f && forallb in_scope (form_atoms f).

(** * Evidence *)

(** A form that is known not to be negative. *)
Inductive factor :=
| FHypothesis (n : nat)
| FAtom (a : atom)
| FSquare (f : form)
| FExponential (base : Q) (exponent : form)
| FBernoulli (base : Q) (exponent : form).

(** A sum of positive multiples of products. *)
Definition evidence := list (Q * list factor).

Definition plainly_holds (f : form) : bool :=
  match as_constant f with Some c => Qle_bool 0 c | None => false end.

Section Evidence.
  (** The atoms in scope; those of them that are naturals or measures; and the hypotheses, oldest
      first. *)
  Variables (in_scope unsigned : atom -> bool) (hypotheses : list form).

  Definition factor_form (x : factor) : option form :=
    match x with
    | FHypothesis n => nth_error hypotheses n
    | FAtom a => if in_scope a && unsigned a then Some (fatom a) else None
    | FSquare f => if is_form in_scope f then Some (ftimes f f) else None
    | FExponential base e => if is_form in_scope e then fexponential base e else None
    | FBernoulli base e =>
        if is_form in_scope e
        then option_map (fun p => fplus (foffset p (-1)) (fscale (1 - base) e)) (fexponential base e)
        else None
    end.

  Fixpoint product_form (xs : list factor) : option form :=
    match xs with
    | [] => None
    | [x] => factor_form x
    | x :: xs =>
        match factor_form x, product_form xs with
        | Some first, Some rest => Some (ftimes first rest)
        | _, _ => None
        end
    end.

  Fixpoint evidence_form (e : evidence) : option form :=
    match e with
    | [] => Some fzero
    | (c, xs) :: e =>
        match Qpositive c, product_form xs, evidence_form e with
        | true, Some first, Some rest => Some (fplus (fscale c first) rest)
        | _, _, _ => None
        end
    end.

  (** Shows [goal >= 0], and returns the evidence that is left. A constant that is not negative
      takes none; anything else takes one. *)
  Definition show_form (goal : form) (supply : list evidence) : option (list evidence) :=
    if plainly_holds goal then Some supply else
    match supply with
    | [] => None
    | e :: supply =>
        match evidence_form e with
        | Some sum => if plainly_holds (fminus goal sum) then Some supply else None
        | None => None
        end
    end.
End Evidence.
