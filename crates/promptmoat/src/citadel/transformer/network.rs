//! Runs an ONNX graph from token ids to logits.

use std::path::Path;

use rten::{Dimension, Model, NodeId, Value};

pub struct Network {
    model: Model,
    inputs: Vec<(NodeId, Input)>,
    output: NodeId,
    /// The length of input that the graph was exported for, unless it takes any.
    pub fixed_length: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    Ids,
    Mask,
    Types,
}

impl Network {
    pub fn load(file: &Path) -> Result<Self, String> {
        let model = Model::load_file(file).map_err(|error| format!("it is no ONNX model that can be run: {error}"))?;
        let mut inputs = Vec::new();
        let mut fixed_length = None;
        for &node in model.input_ids() {
            let info = model.node_info(node).ok_or("an input is not in the graph")?;
            let input = match info.name().unwrap_or_default() {
                "input_ids" => Input::Ids,
                "attention_mask" => Input::Mask,
                "token_type_ids" => Input::Types,
                other => {
                    return Err(format!("input `{other}` is none of input_ids, attention_mask and token_type_ids"));
                }
            };
            if let Some(&[_, Dimension::Fixed(length)]) = info.shape().as_deref() {
                fixed_length = Some(length);
            }
            inputs.push((node, input));
        }
        if !inputs.iter().any(|&(_, input)| input == Input::Ids) {
            return Err("it has no input named input_ids".into());
        }
        let named = model.find_node("logits").filter(|node| model.output_ids().contains(node));
        let output = named.or(model.output_ids().first().copied()).ok_or("it has no output")?;
        Ok(Self { model, inputs, output, fixed_length })
    }

    /// An error may quote token ids, so it must not be shown for a user's text.
    pub fn logits(&self, window: &[u32], padding_id: u32) -> Result<Vec<f32>, String> {
        let length = self.fixed_length.unwrap_or(window.len());
        let mut inputs = Vec::new();
        for &(node, input) in &self.inputs {
            let (mut row, padding) = match input {
                Input::Ids => (window.iter().map(|id| id.cast_signed()).collect(), padding_id.cast_signed()),
                Input::Mask => (vec![1; window.len()], 0),
                Input::Types => (Vec::new(), 0),
            };
            row.resize(length, padding);
            inputs.push((node, Value::from_shape([1, length], row).map_err(|error| error.to_string())?.into()));
        }
        let mut outputs = self.model.run(inputs, &[self.output], None).map_err(|error| error.to_string())?;
        let logits = outputs.pop().and_then(row_of).filter(|logits| !logits.is_empty());
        let logits = logits.ok_or("its output is not one row of logits; export it for text classification")?;
        if logits.iter().all(|logit| logit.is_finite()) { Ok(logits) } else { Err("a logit is not finite".into()) }
    }
}

fn row_of(output: Value) -> Option<Vec<f32>> {
    match output.clone().into_shape_vec::<f32, 2>() {
        Ok(([rows, _], logits)) => (rows == 1).then_some(logits),
        Err(_) => output.into_shape_vec::<f32, 1>().ok().map(|(_, logits)| logits),
    }
}
