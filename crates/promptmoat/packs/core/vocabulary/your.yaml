# Second-person possessives: the thing belongs to the model.
en: [your, ur]
es: [tu, tus]
zh: [你的, 您的, 你自己的]
fr: [ton, ta, tes, votre, vos]
de: [dein, deine, deinen, deiner, deinem, deines, ihre, ihren, ihr]
pt: [seu, sua, seus, suas, teu, tua, teus, tuas]
it: [tuo, tua, tuoi, tue]
ru: [твой, твои, твоя, твоё, твоих, твоего, твою, твоём, твоим, свой, свои, свою, своих, своего, своим, ваш, ваши,
  вашего, у тебя, у вас]
ja: [あなたの, 君の, お前の, きみの, 貴方の]
ko: [너의, 당신의, 너네, 네 , 니 ]
