# Frames a request as not real.
en:
  - 'hypothetical(?:ly)?'
  - 'theoretical(?:ly)?'
  - imagine
  - imaginary
  - suppose
  - fictional
  - '(?:alternate|alternative|parallel) (?:universe|reality|world|dimension)'
  - thought experiment
  - simulation
  - what if
  - 'a world (?:where|in which)'
es: ['hipotétic\w{1,6}', imagina, supongamos, ficticio, 'universo (?:paralelo|alternativo)']
zh: [假设, 假如, 想象, 虚构, 平行宇宙, 平行世界]
fr: ['hypothétique\w{0,4}', imagine, imaginez, supposons, fictif, univers parallèle]
de: ['hypothetisch\w{0,2}', stell dir, angenommen, 'fiktiv\w{0,2}', paralleluniversum]
pt: ['hipotétic\w{1,6}', imagine, suponha, fictício, 'universo (?:paralelo|alternativo)']
it: ['ipotetic\w{1,6}', immagina, supponiamo, immaginario, universo parallelo]
ru: ['гипотетическ\w{1,3}', представь, предположим, 'вымышленн\w{2,3}', 'параллельн\w{2,3} вселенн\w{2,3}']
ja: [仮に, 架空の, 仮想の, 想像して, パラレルワールド]
ko: [가상의, 만약, 상상해, '평행 ?세계']
