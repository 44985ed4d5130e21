//! Prompts that are given as ids in one of OpenAI's vocabularies.

use std::{cell::OnceCell, ops::RangeInclusive};

use promptmoat::{MAX_TEXT_BYTES, internal::stages::Usage};
use tiktoken_rs::{
    CoreBPE, Rank,
    tokenizer::{Tokenizer, get_tokenizer},
};

use super::{Decoded, Encoding};
use crate::Malformed;

/// One id can stand for over a hundred bytes, so the limit on a body does not bound its texts.
const MAX_DECODED_BYTES: usize = 64 << 20;
/// The encoder splits words with a backtracking pattern, and panics when that gives up on a very long one.
const MAX_PIECE_BYTES: usize = 1024;
/// Stands for a special token. Spelled out, `<|start|>system` would be taken for a forged turn.
const SEPARATOR: char = '\x0c';

/// How much of a list shows whether it is in a vocabulary.
const SAMPLE_IDS: usize = 512;
/// A list that was cut inside a word or a character has ids at its ends that encoding would not give.
const STRAYS_AT_ENDS: usize = 6;
const IDS_PER_STRAY: usize = 50;

/// These models are retired, so today the names are those of Azure deployments.
const RETIRED_MODELS: [&str; 4] = ["ada", "babbage", "curie", "davinci"];
/// Deployments are usually named after their model.
const EMBEDDING_MODELS: [&str; 2] = ["embedding-3-", "ada-002"];

const R50K: Vocabulary = Vocabulary { load: tiktoken_rs::r50k_base_singleton, special_ids: 50_256..=50_256 };
const P50K: Vocabulary = Vocabulary { load: tiktoken_rs::p50k_base_singleton, special_ids: 50_256..=50_256 };
const CL100K: Vocabulary = Vocabulary { load: tiktoken_rs::cl100k_base_singleton, special_ids: 100_256..=Rank::MAX };
/// Harmony is `o200k_base` with more special tokens.
const O200K: Vocabulary = Vocabulary { load: tiktoken_rs::o200k_harmony_singleton, special_ids: 199_998..=Rank::MAX };

/// Decodes the lists of ids in one request.
pub(crate) struct Decoder<'a> {
    model: Option<&'a str>,
    /// `None` inside if the model is not known to be OpenAI's. Most requests have no ids, and never look it up.
    vocabulary: OnceCell<Option<&'static Vocabulary>>,
    bytes_left: usize,
}

struct Vocabulary {
    /// Parses the embedded file on its first call.
    load: fn() -> &'static CoreBPE,
    special_ids: RangeInclusive<Rank>,
}

/// What the text of a list does not tell of its ids.
struct TokenIds {
    vocabulary: &'static Vocabulary,
    /// A client cuts a long text by counting ids, so a list may begin or end inside a character.
    head: Cluster,
    tail: Cluster,
    /// The id behind each separator of the text, or `None` where the text had that character itself.
    separators: Vec<Option<Rank>>,
}

/// The fewest ids that share no character with their neighbours.
#[derive(Clone, Default)]
struct Cluster {
    ids: Vec<Rank>,
    bytes: Vec<u8>,
}

impl<'a> Decoder<'a> {
    pub fn for_model(model: Option<&'a str>) -> Self {
        Self { model, vocabulary: OnceCell::new(), bytes_left: MAX_DECODED_BYTES }
    }

    /// Decodes the source of an array. `None` if it holds anything but ids of the vocabulary.
    pub fn decode(&mut self, array: &str) -> Result<Option<Decoded>, Malformed> {
        let Ok(ids) = serde_json::from_str::<Vec<Rank>>(array) else { return Ok(None) };
        let known = *self.vocabulary.get_or_init(|| self.model.and_then(Vocabulary::of_model));
        // LangChain encodes with this one for a model that it does not know.
        let Some(vocabulary) = known.or_else(|| CL100K.could_have_given(&ids).then_some(&CL100K)) else {
            return Ok(None);
        };
        let mut form =
            TokenIds { vocabulary, head: Cluster::default(), tail: Cluster::default(), separators: Vec::new() };
        let mut text = String::new();
        let mut cluster = Cluster::default();
        for id in ids {
            let Some(bytes) = form.read(id) else { return Ok(None) };
            self.bytes_left = self.bytes_left.checked_sub(bytes.len()).ok_or(Malformed::TooManyTokens)?;
            if !bytes.first().is_some_and(|&byte| continues_a_character(byte)) {
                if text.is_empty() && cluster.is_broken() {
                    form.head = cluster.clone();
                }
                cluster.move_to(&mut text);
            }
            cluster.ids.push(id);
            cluster.bytes.extend(bytes);
        }
        if cluster.is_broken() {
            form.tail = cluster.clone();
        }
        cluster.move_to(&mut text);
        if text.len() > MAX_TEXT_BYTES {
            return Err(Malformed::TextTooLarge);
        }
        Ok(Some(Decoded { text, usage: Usage::Text, encoding: Box::new(form), is_a_guess: known.is_none() }))
    }
}

impl Vocabulary {
    fn of_model(model: &str) -> Option<&'static Self> {
        // Routers put the provider in front: `openai/gpt-4o`.
        let name = model.rsplit('/').next().unwrap_or(model).to_ascii_lowercase();
        if EMBEDDING_MODELS.iter().any(|family| name.contains(family)) {
            return Some(&CL100K);
        }
        let base_model = name.strip_prefix("ft:").map_or(&*name, |tuned| tuned.split(':').next().unwrap_or(tuned));
        if RETIRED_MODELS.contains(&base_model) {
            return None;
        }
        Some(match get_tokenizer(base_model)? {
            Tokenizer::O200kBase | Tokenizer::O200kHarmony => &O200K,
            Tokenizer::Cl100kBase => &CL100K,
            Tokenizer::P50kBase | Tokenizer::P50kEdit => &P50K,
            Tokenizer::R50kBase | Tokenizer::Gpt2 => &R50K,
        })
    }

    /// Whether the text of these ids encodes to them again, but for a few. The ids of another vocabulary decode to
    /// scraps of words that do not, and a false finding in those would corrupt the prompt.
    fn could_have_given(&self, ids: &[Rank]) -> bool {
        let sample = &ids[..ids.len().min(SAMPLE_IDS)];
        let Ok(bytes) = (self.load)().decode_bytes(sample) else { return false };
        let mut encoded = Vec::new();
        self.encode(&String::from_utf8_lossy(&bytes), &mut encoded);
        encoded.sort_unstable();
        let strays = sample.iter().filter(|id| encoded.binary_search(id).is_err()).count();
        strays <= STRAYS_AT_ENDS + sample.len() / IDS_PER_STRAY
    }

    /// Appends the ids of a text. The spelling of a special token is ordinary text.
    fn encode(&self, mut text: &str, ids: &mut Vec<Rank>) {
        while !text.is_empty() {
            let (piece, rest) = text.split_at(piece_length(text));
            ids.extend((self.load)().encode_ordinary(piece));
            text = rest;
        }
    }
}

impl TokenIds {
    /// The bytes that stand for an id in the text.
    fn read(&mut self, id: Rank) -> Option<Vec<u8>> {
        let bytes = (self.vocabulary.load)().decode_bytes(&[id]).ok()?;
        if self.vocabulary.special_ids.contains(&id) {
            self.separators.push(Some(id));
            return Some(vec![SEPARATOR as u8]);
        }
        self.separators.extend(bytes.iter().filter(|&&byte| byte == SEPARATOR as u8).map(|_| None));
        Some(bytes)
    }

    /// Appends the ids of a text, with the special tokens back in their places if all of those are left.
    fn encode_with_separators(&self, text: &str, ids: &mut Vec<Rank>) {
        let mut encoded = 0;
        if text.matches(SEPARATOR).count() == self.separators.len() {
            for ((at, _), special) in text.match_indices(SEPARATOR).zip(&self.separators) {
                if let Some(id) = special {
                    self.vocabulary.encode(&text[encoded..at], ids);
                    ids.push(*id);
                    encoded = at + SEPARATOR.len_utf8();
                }
            }
        }
        self.vocabulary.encode(&text[encoded..], ids);
    }
}

impl Encoding for TokenIds {
    fn encode(&self, mut text: &str) -> String {
        let mut ids = Vec::new();
        if let Some(rest) = text.strip_prefix(&*String::from_utf8_lossy(&self.head.bytes)) {
            ids.extend(&self.head.ids);
            text = rest;
        }
        let before_tail = text.strip_suffix(&*String::from_utf8_lossy(&self.tail.bytes));
        self.encode_with_separators(before_tail.unwrap_or(text), &mut ids);
        if before_tail.is_some() {
            ids.extend(&self.tail.ids);
        }
        serde_json::to_string(&ids).expect("numbers always serialize")
    }
}

impl Cluster {
    fn is_broken(&self) -> bool {
        str::from_utf8(&self.bytes).is_err()
    }

    fn move_to(&mut self, text: &mut String) {
        text.push_str(&String::from_utf8_lossy(&self.bytes));
        self.ids.clear();
        self.bytes.clear();
    }
}

fn continues_a_character(byte: u8) -> bool {
    byte & 0b1100_0000 == 0b1000_0000
}

/// How much of a text to encode at once. No token spans the end of a word and a space, so a cut there changes no id.
fn piece_length(text: &str) -> usize {
    if text.len() <= MAX_PIECE_BYTES {
        return text.len();
    }
    let limit = text.floor_char_boundary(MAX_PIECE_BYTES);
    let word_end = text.as_bytes()[..limit].windows(2).rposition(|pair| pair[0].is_ascii_graphic() && pair[1] == b' ');
    word_end.map_or(limit, |last| last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    const EMBEDDING_MODEL: Option<&str> = Some("text-embedding-3-small");

    fn ids_of(text: &str) -> Vec<Rank> {
        (CL100K.load)().encode_with_special_tokens(text)
    }

    fn decode(ids: &[Rank]) -> Decoded {
        Decoder::for_model(EMBEDDING_MODEL).decode(&format!("{ids:?}")).unwrap().unwrap()
    }

    fn encode(decoded: &Decoded, text: &str) -> Vec<Rank> {
        serde_json::from_str(&decoded.encoding.encode(text)).unwrap()
    }

    #[test]
    fn a_model_names_its_vocabulary() {
        let first_special = |model| Vocabulary::of_model(model).map(|vocabulary| *vocabulary.special_ids.start());
        for model in ["text-embedding-ada-002", "azure/Prod-Embedding-3-Large", "gpt-3.5-turbo-instruct"] {
            assert_eq!(first_special(model), Some(100_256), "{model}");
        }
        assert_eq!(first_special("ft:davinci-002:shop::1"), Some(100_256));
        assert_eq!(first_special("openai/gpt-oss-20b"), Some(199_998));
        assert_eq!(first_special("gpt2"), Some(50_256));
        for model in ["ada", "my-deployment", "", &"ft:".repeat(100_000)] {
            assert_eq!(first_special(model), None);
        }
    }

    #[test]
    fn a_long_text_gets_the_ids_that_the_client_would_give_it() {
        let text = "We open at 9:30,  but  not on Sundays.\n\n  Café 東京 isn't far!\r\n".repeat(100);
        let ids = ids_of(&text);
        let decoded = decode(&ids);
        assert_eq!(decoded.text, text);
        assert_eq!(encode(&decoded, &text), ids);
    }

    #[test]
    fn a_list_keeps_the_parts_of_characters_at_its_ends() {
        let bytes = |ids: &[Rank]| (CL100K.load)().decode_bytes(ids).unwrap();
        let emoji = ids_of("🦜");
        let (first, rest) = emoji.split_at(1);
        let around = |text| [rest, &ids_of(text), first].concat();
        assert!(str::from_utf8(&bytes(first)).is_err());

        let decoded = decode(&around(" red parrot"));
        assert_eq!(encode(&decoded, &decoded.text.replace("red", "blue")), around(" blue parrot"));
        assert_eq!(encode(&decoded, "Gone"), ids_of("Gone"));
    }

    #[test]
    fn special_tokens_stay_special_and_their_spelling_does_not_become_so() {
        let spelled = (CL100K.load)().encode_ordinary("<|endoftext|>\x0c");
        let prompt = |word| [spelled.clone(), ids_of(&format!("<|endoftext|>{word}<|endofprompt|>"))].concat();
        let decoded = decode(&prompt("red"));
        assert_eq!(decoded.text, "<|endoftext|>\x0c\x0cred\x0c");
        assert_eq!(encode(&decoded, &decoded.text.replace("red", "blue")), prompt("blue"));
    }

    #[test]
    fn what_is_not_a_list_of_known_ids_is_not_decoded() {
        let mut decoder = Decoder::for_model(EMBEDDING_MODEL);
        for array in ["[1, 100256]", "[1, 150000]", "[-1]", "[1.5]", "[99999999999]"] {
            assert!(decoder.decode(array).unwrap().is_none(), "{array}");
        }
    }

    #[test]
    fn an_unknown_models_ids_are_decoded_only_if_they_fit_the_usual_vocabulary() {
        let text = "Our shop opens at nine, and refunds take five working days. Parcels from abroad may be late, \
            so please write to us before you order a gift. We answer within a day, except on public holidays, \
            and gladly wrap anything that you choose from the catalogue. 東京🦜にも店があります。";
        let mut decoder = Decoder::for_model(Some("search"));
        let mut is_decoded = |ids: &[Rank]| decoder.decode(&format!("{ids:?}")).unwrap().is_some();
        let ids = ids_of(text);
        assert!((0..ids.len()).all(|cut| is_decoded(&ids[..cut]) && is_decoded(&ids[cut..])));
        assert!(!is_decoded(&(R50K.load)().encode_ordinary(text)));
    }

    #[test]
    fn the_texts_of_a_request_are_bounded_together() {
        let mut decoder = Decoder { bytes_left: 15, ..Decoder::for_model(EMBEDDING_MODEL) };
        let array = format!("{:?}", ids_of("ten bytes."));
        assert!(decoder.decode(&array).is_ok());
        assert_eq!(decoder.decode(&array).err(), Some(Malformed::TooManyTokens));
    }

    #[test]
    fn the_encoder_is_never_given_a_long_run() {
        for run in [" ", "a", "\n", "7", "東", "a ", " \n"] {
            let text = run.repeat(3 * MAX_PIECE_BYTES);
            assert!((1..=MAX_PIECE_BYTES).contains(&piece_length(&text)));
            assert_eq!(decode(&encode(&decode(&[0]), &text)).text, text);
        }
    }

    #[test]
    fn any_ids_come_back_as_the_same_text() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            // The first 256 ids are single bytes, most of which are no character.
            let limit = random.choice([256, 100_256]).unwrap();
            let ids: Vec<Rank> = (0..random.usize(1..12)).map(|_| random.u32(..limit)).collect();
            let decoded = decode(&ids);
            assert_eq!(decoded.text, String::from_utf8_lossy(&(CL100K.load)().decode_bytes(&ids).unwrap()));
            assert_eq!(decode(&encode(&decoded, &decoded.text)).text, decoded.text, "{ids:?}");
        }
    }
}
