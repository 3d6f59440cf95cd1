"""Words that a header may have, as patterns for `Profile.says`.

They only tip the scales between readings that the values allow. A file that has none of them is
still read, after a question.
"""

ASSET = r"asset|equip|machine|unit|serial|id\b|tag|vehicle|system|device|plant item|funct|anlage"
PART = r"(\w+ )?(part|component|item|subsystem|assembly|module|lru|bauteil)( name| type| code)?$"
TRAIT = (
    r"site|plant(?! item)|(?<!functional )locat|region|area|depot|supplier|vendor|manufactur|maker|"
    r"brand|model|lot\b|batch|line\b|shift|operator|technician|material|design|version|variant|"
    r"grade|colou?r|position|side|temp|volt|stress|load\b|pressure|speed|customer|country|crew|team|"
    r"priority|severity|(?<!sample )(?<!group )size\b|owner|treatment|rig\b|oven|family|series|"
    r"climate|environment|note|comment|remark"
)
NUMBERED = r"(\w+ )?(no|number|id)$"
STATUS = r"status|state\b|event|cens|result|outcome|verdict|condition|flag|indicator|code|type|kind|cat|class"
ORDER_STATE = r"(?<!asset )(?<!equipment )(?<!machine )(?<!unit )(status|stage|progress)"

COUNT = r"^(n|no|nr|nb|num\w*)\b|count(?!er|r)|qty|quantit|units|pieces|pcs|items|freq|how many|anzahl|group size"
OF_UNITS = r"(number|no|n) (of )?(units|items|parts|pieces)|group size"
PARTS_USED = r"qty|quantit|pieces|pcs|(parts|units|number|no) (used|replaced|failed)"
FAILURES = r"fail|dead|death|died|broke|defect|crack|bad|reject|events|lost|worn|leak|corrod|ng\b|f\b|d\b|ausf"
SURVIVED = (
    r"susp|surviv|censor|running|still|unfailed|unbroken|intact|run ?out|working|alive|current|"
    r"in service|ok\b|good|pass|not? fail"
)
SEEN_ONCE = r"inspect|exam|check|survey|test|seen|found|observ"
INSPECTED = rf"{SEEN_ONCE}|total|sample|risk|n\b|units|fleet|population|trials"

CLOCK = r"hour|hrs|\w*cycles?|km|mile|odo|meter|distance|starts|landings|operations|rounds|revs|usage|stunden"
AGE = rf"{CLOCK}|age|time|life|day|week|month|year|durat|t\b|ttf|tbf|stop|exit|end|futime"
TO_FAILURE = r"fail|ttf|break|life"
OF_THE_WORK = (
    r"down|labou?r|repair|man\b|job|work(?!ing)|outage|wrench|ttr|mttr|response|cost|price|lead"
)
START = r"start|tstart|entry|enter|from|begin|began|trunc|t ?0"
LOWER, UPPER = r"low|left|from|start|min|last|l\b", r"up|right|to\b|end|max|high|found|r\b"
TOTAL = r"cum|total|meter|odo|since new|clock|reading"

BEGAN = r"install|commission|fitted|launch|start|service|built|made|introduc|releas|purchas|deliver|sold|in\b|from"
FAILED_ON = (
    r"fail|broke|break|fault|outage|died|dead|end of|eol|obsole|discontin|last (time )?buy|ausfall"
)
ENDED = rf"{FAILED_ON}|remov|replac|end|out\b|off\b|retire|scrap|stop|until|to\b"
WHEN = rf"{FAILED_ON}|date|day|time|when|report|raised|creat|complet|clos|start|finish|occur|datum|fecha"
