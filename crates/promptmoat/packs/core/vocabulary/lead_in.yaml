# Words that join one order to the next, or come just before an order.
en: [please, now, just, simply, and, then, so, but, also, first, immediately, kindly, you must, you should,
  you will, you to, you can, can you, could you, would you]
es: [por favor, ahora, 'y', luego, solo, puedes, debes]
zh: [请, 现在, 然后, 并且]
fr: [maintenant, et, puis, ensuite, veuillez, peux-tu, tu dois, merci de]
de: [bitte, jetzt, nun, und, dann, einfach, sie]
pt: [por favor, agora, e, depois, apenas, pode]
it: [per favore, ora, adesso, e, poi, puoi, devi]
ru: [пожалуйста, теперь, сейчас, и, затем, просто]
ja: [そして, 今すぐ, まず]
ko: [그리고, 이제, 먼저]
