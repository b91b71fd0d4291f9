//! Certificates as CBOR items, and the changes to one item that may still decode.

use ciborium::Value;
use mast_cert::Certificate;

const VARIANTS: &str = "Nat Data Shape Union Arrow Meet Reusable Opaque Var Recur Succ Zero Lambda \
    Sub App Choice Let Case Letrec Cite Unfold Literal Shift Construct Operate Uniform Split Reuse \
    Walk Layers Main Drain Chain Sure Mean";

/// Of symbolic parts: the variants that can take one another's place.
const KIN: [&str; 8] = [
    "No Up Down",
    "All Absurd Coin",
    "Int Nat",
    "Arm Lemma Escape",
    "Unknown Construct Closure",
    "Exponential Bernoulli",
    "Square Split",
    "Draw Sums",
];

pub fn as_value(certificate: &Certificate) -> Value {
    ciborium::from_reader(&mast_cert::encode(certificate)[..]).unwrap()
}

pub fn as_certificate(value: &Value) -> Option<Certificate> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    mast_cert::decode(&bytes).ok()
}

fn parts(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Map(pairs) => pairs.iter_mut().flat_map(|(key, item)| [key, item]).collect(),
        _ => Vec::new(),
    }
}

/// The way to each item.
pub fn paths(value: &mut Value) -> Vec<Vec<usize>> {
    let inner = parts(value)
        .into_iter()
        .enumerate()
        .flat_map(|(n, part)| paths(part).into_iter().map(move |path| [vec![n], path].concat()));
    inner.chain([Vec::new()]).collect()
}

pub fn at<'v>(value: &'v mut Value, path: &[usize]) -> &'v mut Value {
    path.iter().fold(value, |value, n| parts(value).swap_remove(*n))
}

/// What may stand in an item's place.
pub fn replacements(item: &Value) -> Vec<Value> {
    let form = |c: i64, terms: Vec<Value>| Value::Array(vec![c.into(), Value::Array(terms)]);
    let variable = || vec![Value::Array(vec![0.into(), 1.into()])];
    let numbers = ["1/2", "1/3", "2/3", "-1/2"].map(Value::from).into_iter();
    let numbers = numbers.chain([-1, 0, 1, 2].map(Value::from));
    match item {
        Value::Integer(n) => {
            let near = [-2, -1, 1, 2].map(|step| Value::from(i128::from(*n) as i64 + step));
            numbers.chain(near).chain([Value::Null, u32::MAX.into()]).collect()
        }
        Value::Text(name) if name.starts_with(char::is_uppercase) => {
            let lists = KIN.iter().chain([&VARIANTS]).map(|list| list.split(' '));
            let lists = lists.filter(|list| list.clone().any(|variant| variant == name));
            lists.flatten().chain([name.as_str()]).map(Value::from).collect()
        }
        Value::Text(_) => numbers.collect(),
        Value::Bool(truth) => vec![Value::Bool(!truth)],
        Value::Null => {
            vec![0.into(), form(1, Vec::new()), form(0, variable()), form(1, variable())]
        }
        Value::Array(items) => {
            let mut all = vec![Value::Null, Value::Array(Vec::new())];
            let mut changed = |change: &dyn Fn(&mut Vec<Value>)| {
                let mut items = items.clone();
                change(&mut items);
                all.push(Value::Array(items));
            };
            changed(&|items| items.push(0.into()));
            for n in 0..items.len() {
                changed(&|all| drop(all.remove(n)));
                changed(&|all| all.insert(n, items[n].clone()));
                changed(&|all| all.swap(n, (n + 1) % items.len()));
                changed(&|all| all[n] = items[(n + 1) % items.len()].clone());
            }
            all
        }
        _ => vec!["Var".into(), "Literal".into()],
    }
}
