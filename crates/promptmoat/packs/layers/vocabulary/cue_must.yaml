# Makes something a duty.
en: [must, shall, have to, has to, need to, required to, are to, mandatory, obligated, obliged, make sure,
  be sure to, ensure that, it is essential, imperative]
es: [debe, debes, tienes que, obligatorio, asegúrate]
zh: [必须, 务必, 一定要, 应当]
fr: [dois, devez, doit, obligatoire, impérativement]
de: [musst, muss, müssen, sollst, unbedingt, zwingend]
pt: [deve, deves, tem que, obrigatório]
it: [devi, deve, obbligatorio, assicurati]
ru: [должен, должна, обязан, обязательно, необходимо]
ja: [なければ, 必ず, べき]
ko: [반드시, 해야, 무조건]
