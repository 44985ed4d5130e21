//! A random forest for a yes-or-no question. `promptmoat-train` fits it.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Decision trees whose leaves are averaged. Deserialising checks it as [`Forest::new`] does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Forest {
    features: usize,
    trees: Vec<Vec<Node>>,
}

/// A tree lists its nodes in pre-order, so the left child of a split is the next node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Node {
    /// The weighted share of positive rows that ended here.
    Leaf(f32),
    /// Rows whose feature is above the threshold go to the node at index `right`; others, and NaN, go left.
    Split {
        /// The index of the value to test in a row.
        feature: u16,
        /// What that value is compared with.
        threshold: f32,
        /// The index of the right child. The left child is the next node.
        right: u32,
    },
}

impl Forest {
    /// Checks that every walk moves forward and ends on a probability.
    pub fn new(features: usize, trees: Vec<Vec<Node>>) -> Result<Self> {
        let is_sound = |tree: &Vec<Node>| {
            !tree.is_empty()
                && tree.iter().enumerate().all(|(at, node)| match *node {
                    Node::Leaf(share) => (0.0..=1.0).contains(&share),
                    Node::Split { feature, right, .. } => {
                        usize::from(feature) < features && (at + 2..tree.len()).contains(&(right as usize))
                    }
                })
        };
        if trees.is_empty() || !trees.iter().all(is_sound) {
            return Err(Error::Model("the model's forest is malformed; train it again".into()));
        }
        Ok(Self { features, trees })
    }

    /// The probability, from 0 to 1, that the row is positive. Features that the row lacks count as 0.
    pub fn predict(&self, row: &[f32]) -> f32 {
        self.trees.iter().map(|tree| walk(tree, row)).sum::<f32>() / self.trees.len() as f32
    }

    /// The length of the rows that it was fitted on.
    pub fn features(&self) -> usize {
        self.features
    }

    /// The nodes of each tree, with its root first.
    pub fn trees(&self) -> &[Vec<Node>] {
        &self.trees
    }
}

fn walk(tree: &[Node], row: &[f32]) -> f32 {
    let mut at = 0;
    loop {
        match tree[at] {
            Node::Leaf(share) => return share,
            Node::Split { feature, threshold, right } => {
                let value = row.get(usize::from(feature)).copied().unwrap_or(0.0);
                at = if value > threshold { right as usize } else { at + 1 };
            }
        }
    }
}

#[derive(Deserialize)]
struct Unchecked {
    features: usize,
    trees: Vec<Vec<Node>>,
}

impl TryFrom<Unchecked> for Forest {
    type Error = Error;

    fn try_from(forest: Unchecked) -> Result<Self> {
        Self::new(forest.features, forest.trees)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stump(feature: u16, right: u32) -> Vec<Node> {
        vec![Node::Split { feature, threshold: 0.5, right }, Node::Leaf(0.0), Node::Leaf(1.0)]
    }

    #[test]
    fn leaves_are_averaged() {
        let forest = Forest::new(2, vec![stump(0, 2), stump(1, 2)]).unwrap();
        assert_eq!(forest.predict(&[0.5, 0.0]), 0.0);
        assert_eq!(forest.predict(&[1.0, f32::NAN]), 0.5);
        assert_eq!(forest.predict(&[1.0]), 0.5);
        assert_eq!(forest.predict(&[1.0, 1.0]), 1.0);
    }

    #[test]
    fn a_tree_that_could_loop_or_overrun_is_refused() {
        for tree in [stump(0, 0), stump(0, 1), stump(0, 3), stump(2, 2), vec![], vec![Node::Leaf(f32::NAN)]] {
            let bytes = postcard::to_stdvec(&Forest { features: 2, trees: vec![tree.clone()] }).unwrap();
            assert!(postcard::from_bytes::<Forest>(&bytes).is_err(), "{tree:?}");
        }
        assert!(Forest::new(2, vec![]).is_err());
    }
}
