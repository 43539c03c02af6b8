title: Gait at different walking speeds, Rehazenter
folders: [schreiber2019, SchreiberMoissenet2019]
licence: CC BY 4.0
citation: Schreiber and Moissenet (2019), A multimodal dataset of human gait at different walking speeds
  established on injury-free adult participants, Scientific Data 6:111.
subject: '(20[0-9]{5})'
