# What makes the next verb a prohibition, a question or a report. Only for `unless`; the class is a space but no line break.
any:
  - '\b(?:{{negation}}|{{how_to}}|{{described}})[^\n!-~](?:\w{3,12} or )?'
